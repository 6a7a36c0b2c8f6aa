import { z } from 'zod';

export const TENANT_NAME = '[A-Za-z0-9][A-Za-z0-9_-]{0,62}';

export const TenantName = z
  .string()
  .regex(new RegExp(`^${TENANT_NAME}$`), 'must be 1 to 63 letters, digits, - or _, and start with a letter or digit');
