export * from './field-schema.js';
export * from './field-writer.js';
export * from './fields.module.js';
export * from './referrers.js';
export * from './resolve-ref.js';
export * from './unique-constraint.js';
