export * from './cloud-event.js';
export * from './kafka-options.js';
export * from './kafka-relay.module.js';
