export * from './clock.js';
export * from './exact-json.js';
export * from './extensions.js';
export * from './problem.js';
export * from './refs.js';
export * from './validate.js';
export * from './values.js';
export * from './version.js';
