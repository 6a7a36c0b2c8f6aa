export * from './query.module.js';
export * from './reading.js';
export * from './readings.js';
export * from './type-variants.js';
