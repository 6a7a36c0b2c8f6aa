import { createParamDecorator, type ExecutionContext } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';

/** Who sent a request, as its key or token tells. */
export interface Caller {
  tenant: string;
  actor: string;
  /** The key's own actor, when the key acts for someone else. */
  via: string | null;
  roles: string[];
  /** An admin may do everything in its tenant, and anyone else only what the model grants. */
  isAdmin: boolean;
  isOperator: boolean;
  /** Null for a token. */
  keyId: string | null;
}

export type AuthenticatedRequest = FastifyRequest & { caller: Caller };

export const CurrentCaller = createParamDecorator(
  (_: unknown, context: ExecutionContext): Caller => context.switchToHttp().getRequest<AuthenticatedRequest>().caller,
);
