import { z } from 'zod';

export const RateLimit = z
  .strictObject({ requests: z.int().min(1).max(1_000_000), seconds: z.int().min(1).max(86_400) })
  .describe('So many requests at once, which come back evenly over so many seconds. Each process counts on its own.');

export type RateLimit = z.infer<typeof RateLimit>;

export interface Allowance extends RateLimit {
  /** Requests that name the same allowance share it. */
  name: string;
}

/** The name holds the limit, so a changed limit starts afresh. */
export function allowanceOf(tenant: string, owner: string, { requests, seconds }: RateLimit): Allowance {
  return { requests, seconds, name: `${requests} ${seconds} ${tenant} ${owner}` };
}
