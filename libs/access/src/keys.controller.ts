import { Controller, Delete, Header, HttpCode, HttpStatus, Param, Post, Req } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import { Id, Problem, Ref, validate } from '#common';
import { type Caller, CurrentCaller, jsonBodyOf, Operation } from '#http';
import { ApiKeys, TENANT_NAME } from './api-keys.js';

const KeyRequest = z.strictObject({
  tenant: z
    .string()
    .regex(new RegExp(`^${TENANT_NAME}$`), 'must be 1 to 63 letters, digits, - or _, and start with a letter or digit')
    .nullish()
    .describe("The caller's own by default. Only the operator may name another, and a new name creates it."),
  roles: z.array(Id).max(100),
  actor: Ref.nullish().describe('Whom the key acts as. By default, key/ID.'),
});

const IssuedKey = z.object({ id: z.string(), key: z.string().describe('Shown this once.') });

@Controller('v1/keys')
export class KeysController {
  constructor(private readonly keys: ApiKeys) {}

  @Post()
  @HttpCode(HttpStatus.OK)
  @Header('cache-control', 'no-store')
  @Operation({ id: 'issueKey', tag: 'Keys', summary: 'Issue a key.', body: KeyRequest, answer: IssuedKey })
  issue(@CurrentCaller() caller: Caller, @Req() request: FastifyRequest): Promise<z.infer<typeof IssuedKey>> {
    const { tenant, roles, actor = null } = validate(KeyRequest, jsonBodyOf(request).value);
    if (tenant && tenant !== caller.tenant && !caller.isOperator) {
      throw new Problem('forbidden', "Only the operator's key may name another tenant.");
    }
    return this.keys.issue(tenant ?? caller.tenant, { roles, actor });
  }

  @Delete(':id')
  @HttpCode(HttpStatus.NO_CONTENT)
  @Operation({ id: 'revokeKey', tag: 'Keys', summary: "Revoke a key. The operator may revoke any tenant's." })
  async revoke(@CurrentCaller() { tenant, isOperator }: Caller, @Param('id') id: string): Promise<void> {
    const isKnown = Id.safeParse(id).success && (await this.keys.revoke(isOperator ? { id } : { id, tenant }));
    if (!isKnown) throw Problem.notFound(`key/${id}`);
  }
}
