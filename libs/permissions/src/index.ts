export * from './access-rules.js';
export * from './permit.js';
export * from './restricted-fields.js';
export * from './rule-screen.js';
