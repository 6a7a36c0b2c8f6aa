export { readColumn } from './cells/read-column.js';
export * from './limits.js';
export { openTable } from './read/open-table.js';
export * from './table.js';
export { CONTENT_TYPES, writeTable } from './write/write-table.js';
export { inferModel } from './infer/infer-model.js';
export { BUILT_IN_TYPES } from './infer/names.js';
