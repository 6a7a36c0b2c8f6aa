export * from './access.module.js';
export * from './authenticator.js';
