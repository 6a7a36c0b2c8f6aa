export * from './columns.js';
export * from './database.js';
export * from './database.module.js';
export * from './outage.js';
export * from './row-buffer.js';
export { compile, countOf, type Session } from './session.js';
export type * from './transaction.js';
export * from './tenant-entity.js';
