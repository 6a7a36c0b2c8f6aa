export * from './caller.js';
export * from './health.module.js';
export * from './json-body.js';
export * from './operation.js';
export * from './paging.js';
export * from './problem-document.js';
export { problemOf } from './problem.filter.js';
export * from './server.js';
export { allowSlowBody, StreamsBody } from './streamed-body.js';
