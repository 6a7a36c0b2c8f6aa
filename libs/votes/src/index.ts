export * from './votes.module.js';
