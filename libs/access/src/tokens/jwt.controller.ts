import { Controller, Delete, Get, HttpCode, HttpStatus, Param, Put, Req } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import { Problem, validate } from '#common';
import { jsonBodyOf, Operation } from '#http';
import { TenantName } from '../tenant-name.js';
import { JwtConfiguration, shown, ShownConfiguration } from './jwt-configuration.js';
import { JwtConfigurations } from './jwt-configurations.js';

const Address = z.object({ tenant: TenantName });

const operators = { tag: 'Tokens', isForOperator: true };

const notConfigured = (tenant: string): Problem => new Problem('not-found', `The tenant ${tenant} accepts no tokens.`);

@Controller('v1/tenants/:tenant/jwt')
export class JwtController {
  constructor(private readonly configurations: JwtConfigurations) {}

  @Put()
  @Operation({
    ...operators,
    id: 'configureJwt',
    summary: 'Say which tokens a tenant accepts. A new name creates the tenant.',
    body: JwtConfiguration,
    answer: ShownConfiguration,
  })
  async configure(@Param() address: unknown, @Req() request: FastifyRequest): Promise<ShownConfiguration> {
    const { tenant } = validate(Address, address);
    const configuration = validate(JwtConfiguration, jsonBodyOf(request).value);
    await this.configurations.set(tenant, configuration);
    return shown(configuration);
  }

  @Get()
  @Operation({ ...operators, id: 'getJwt', summary: 'Show which tokens a tenant accepts.', answer: ShownConfiguration })
  async show(@Param() address: unknown): Promise<ShownConfiguration> {
    const { tenant } = validate(Address, address);
    const configuration = await this.configurations.of(tenant);
    if (!configuration) throw notConfigured(tenant);
    return shown(configuration);
  }

  @Delete()
  @HttpCode(HttpStatus.NO_CONTENT)
  @Operation({ ...operators, id: 'removeJwt', summary: 'Accept no more tokens for a tenant.' })
  async remove(@Param() address: unknown): Promise<void> {
    const { tenant } = validate(Address, address);
    if (!(await this.configurations.remove(tenant))) throw notConfigured(tenant);
  }
}
