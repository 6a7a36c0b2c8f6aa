export { aggregateOf, AGGREGATE_NAMES } from './aggregates.js';
export * from './compiler.js';
export * from './expression-error.js';
export { lowerCase } from './functions.js';
export * from './reads.js';
export * from './sort-keys.js';
export * from './value.js';
