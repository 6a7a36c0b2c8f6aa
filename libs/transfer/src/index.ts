export * from './transfer.module.js';
