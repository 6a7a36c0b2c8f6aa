export * from './audit-logs.module.js';
export * from './trail/audit-trail.module.js';
