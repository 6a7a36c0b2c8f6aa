export * from './core.module.js';
export * from './json-logger.js';
export * from './load-modules.js';
export * from './settings.js';
