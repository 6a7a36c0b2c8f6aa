export { readColumn } from './cells/read-column.js';
export * from './limits.js';
export { openTable } from './read/open-table.js';
export * from './table.js';
export { CONTENT_TYPES, writeTable } from './write/write-table.js';
