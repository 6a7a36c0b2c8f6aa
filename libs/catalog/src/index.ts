export * from './aggregate-type.js';
export * from './catalog.js';
export * from './catalog.module.js';
export * from './field.js';
export * from './part-type.js';
export * from './resource-type.js';
