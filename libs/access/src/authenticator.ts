import { isUtf8 } from 'node:buffer';
import type { IncomingHttpHeaders } from 'node:http';
import { type CanActivate, type ExecutionContext, Injectable } from '@nestjs/common';
import { z } from 'zod';
import { Problem, Ref, validate } from '#common';
import { type AuthenticatedRequest, type Caller, operationOf } from '#http';
import { ADMIN, ApiKeys } from './api-keys.js';

const ActorHeader = z.object({ 'Relata-Actor': Ref });

/** Node reads headers as Latin-1, while most clients send UTF-8. */
function namedActor(header: string): string {
  const bytes = Buffer.from(header, 'latin1');
  return validate(ActorHeader, { 'Relata-Actor': isUtf8(bytes) ? bytes.toString() : header })['Relata-Actor'];
}

export function requireAdmin({ isAdmin }: Caller): void {
  if (!isAdmin) throw new Problem('forbidden', 'This needs the role admin.');
}

/** Guards every route. One that is not marked public or for members is for admins. */
@Injectable()
export class Authenticator implements CanActivate {
  constructor(private readonly keys: ApiKeys) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const operation = operationOf(context.getHandler());
    if (operation?.isPublic) return true;
    const request = context.switchToHttp().getRequest<AuthenticatedRequest>();
    request.caller = await this.authenticate(request.headers);
    if (!operation?.isForMembers) requireAdmin(request.caller);
    return true;
  }

  async authenticate(headers: IncomingHttpHeaders): Promise<Caller> {
    const key = /^Bearer +(.+)$/i.exec(headers.authorization ?? '')?.[1];
    if (!key) throw new Problem('unauthenticated', 'Send a key in the header Authorization: Bearer KEY.');
    const holder = await this.keys.holderOf(key);
    if (!holder) throw new Problem('unauthenticated', 'This key is unknown or revoked.');

    const { tenant, actor, roles, isOperator } = holder;
    const caller = { tenant, actor, roles, isOperator, isAdmin: roles.includes(ADMIN), via: null };
    const named = headers['relata-actor'];
    if (typeof named !== 'string') return caller;
    if (!caller.isAdmin)
      throw new Problem('forbidden', 'Only an admin may act for someone else. Leave out Relata-Actor.');
    return { ...caller, actor: namedActor(named), via: actor };
  }
}
