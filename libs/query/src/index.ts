export * from './query.module.js';
export * from './resource-locator.js';
export * from './type-variants.js';
