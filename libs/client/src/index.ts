export type * from './api.generated.js';
export type { Query } from './encoding.js';
export {
  type Fault,
  isProblem,
  type ProblemCode,
  type ProblemOf,
  RelataError,
  RelataProblem,
  RelataUnexpectedAnswer,
  RelataUnreachable,
  RelataUnsendable,
} from './errors.js';
export type { EventQuery, Events, FollowOptions } from './events.js';
export type { FileContent, ImportOptions, ImportProgress, ImportResult } from './files.js';
export type { Listing, Page } from './listing.js';
export type * from './model-types.js';
export * from './relata.js';
export type { Repeat, RetryOptions } from './retry.js';
export type { CallOptions, CommandOptions, RelataOptions, RequestOptions } from './transport.js';
