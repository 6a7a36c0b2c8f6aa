export * from './data-dir.js';
export * from './ports.js';
export * from './publish-folder.js';
export * from './stored-secret.js';
export * from './termination.js';
