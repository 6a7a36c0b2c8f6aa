import { Controller, Delete, Get, Header, HttpCode, HttpStatus, Param, Patch, Post, Req } from '@nestjs/common';
import { QueryBus } from '@nestjs/cqrs';
import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import { Id, IsoTime, Problem, Ref, validate } from '#common';
import {
  type Caller,
  CurrentCaller,
  jsonBodyOf,
  Operation,
  type Page,
  PageOf,
  PageParameters,
  ValidQuery,
} from '#http';
import { RateLimit } from '../limits/rate-limit.js';
import { TenantName } from '../tenant-name.js';
import { ApiKeys } from './api-keys.js';
import { ListedKey, ListKeys } from './list-keys.js';

const KeyRequest = z.strictObject({
  tenant: TenantName.nullish().describe(
    "The caller's own by default. Only the operator may name another, and a new name creates it.",
  ),
  roles: z.array(Id).max(100),
  actor: Ref.nullish().describe('Whom the key acts as. By default, key/ID.'),
  expiresAt: IsoTime.nullish().describe('By default, never.'),
  rateLimit: RateLimit.nullish().describe('Only the operator may set it. A key also shares the limits of its issuer.'),
});

const IssuedKey = z.object({ id: z.string(), key: z.string().describe('Shown this once.') });

const KeyChange = z.strictObject({ rateLimit: RateLimit.nullable() });

const KeyListParameters = PageParameters.extend({
  tenant: TenantName.optional().describe("The caller's own by default. Only the operator may name another."),
});

function tenantFor(caller: Caller, named: string | null | undefined): string {
  if (named && named !== caller.tenant && !caller.isOperator) {
    throw new Problem('forbidden', "Only the operator's key may name another tenant.");
  }
  return named ?? caller.tenant;
}

@Controller('v1/keys')
export class KeysController {
  constructor(
    private readonly keys: ApiKeys,
    private readonly queries: QueryBus,
  ) {}

  @Post()
  @HttpCode(HttpStatus.OK)
  @Header('cache-control', 'no-store')
  @Operation({ id: 'issueKey', tag: 'Keys', summary: 'Issue a key.', body: KeyRequest, answer: IssuedKey })
  issue(@CurrentCaller() caller: Caller, @Req() request: FastifyRequest): Promise<z.infer<typeof IssuedKey>> {
    // The key would outlive the token, escape its limit, and act as key/ID.
    if (caller.keyId === null) throw new Problem('forbidden', 'A token cannot issue keys. Use an admin key.');
    const {
      tenant,
      roles,
      actor = null,
      expiresAt,
      rateLimit = null,
    } = validate(KeyRequest, jsonBodyOf(request).value);
    if (rateLimit && !caller.isOperator)
      throw new Problem('forbidden', "Only the operator's key may set a rate limit.");
    return this.keys.issue(tenantFor(caller, tenant), {
      roles,
      actor,
      rateLimit,
      issuedBy: caller.isOperator ? null : caller.keyId,
      expiresAt: expiresAt ? new Date(expiresAt) : null,
    });
  }

  @Get()
  @Operation({
    id: 'listKeys',
    tag: 'Keys',
    summary: 'List keys, oldest first, with the expired and the revoked.',
    query: KeyListParameters,
    answer: PageOf(ListedKey),
  })
  list(
    @CurrentCaller() caller: Caller,
    @ValidQuery() { tenant, ...page }: z.output<typeof KeyListParameters>,
  ): Promise<Page<ListedKey>> {
    return this.queries.execute(new ListKeys(tenantFor(caller, tenant), page));
  }

  @Patch(':id')
  @HttpCode(HttpStatus.NO_CONTENT)
  @Operation({
    id: 'limitKey',
    tag: 'Keys',
    summary: "Set a key's rate limit, or lift it with null.",
    isForOperator: true,
    body: KeyChange,
  })
  async limit(@Param('id') id: string, @Req() request: FastifyRequest): Promise<void> {
    const { rateLimit } = validate(KeyChange, jsonBodyOf(request).value);
    const isKnown = Id.safeParse(id).success && (await this.keys.limit(id, rateLimit));
    if (!isKnown) throw Problem.notFound(`key/${id}`);
  }

  @Delete(':id')
  @HttpCode(HttpStatus.NO_CONTENT)
  @Operation({ id: 'revokeKey', tag: 'Keys', summary: "Revoke a key. The operator may revoke any tenant's." })
  async revoke(@CurrentCaller() { tenant, isOperator }: Caller, @Param('id') id: string): Promise<void> {
    const isKnown = Id.safeParse(id).success && (await this.keys.revoke(isOperator ? { id } : { id, tenant }));
    if (!isKnown) throw Problem.notFound(`key/${id}`);
  }
}
