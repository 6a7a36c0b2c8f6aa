export * from './columns.js';
export * from './database.js';
export * from './database.module.js';
export * from './outage.js';
export * from './row-buffer.js';
export * from './session.js';
export * from './tenant-entity.js';
