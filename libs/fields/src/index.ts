export * from './constraints/constraint.js';
export * from './constraints/constraints-of.js';
export * from './field-schema.js';
export * from './field-writer.js';
export * from './fields.module.js';
export * from './referrers.js';
export * from './resolve-ref.js';
export { dropStoredValues } from './constraints/stored-field.js';
