import { z } from 'zod';

export const settings = z
  .object({ HOST: z.string(), PORT: z.coerce.number().int(), DATABASE_URL: z.string() })
  .parse(process.env);

/** The default of both `pg` and MikroORM. */
export const POOL_SIZE = 10;
