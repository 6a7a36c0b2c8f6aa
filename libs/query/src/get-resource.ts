import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { sql } from 'kysely';
import { z } from 'zod';
import type { Resource, ResourceType } from '#catalog';
import { IsoTime, Problem, WholeNumberText } from '#common';
import { Database } from '#database';
import { EventLog } from '#event-store';
import { type ResourceAddress, ResourceLocator } from './resource-locator.js';

export const GetParameters = z.strictObject({
  asOf: z
    .union([WholeNumberText(0), IsoTime], 'must be a position, or an RFC 3339 time with any + written as %2B')
    .optional()
    .describe('A position or a time. Gives the resource as it was then.'),
});

export type GetParameters = z.output<typeof GetParameters>;

export class GetResource extends Query<Resource> {
  constructor(
    readonly address: ResourceAddress,
    readonly parameters: GetParameters,
  ) {
    super();
  }
}

@QueryHandler(GetResource)
export class GetResourceHandler implements IQueryHandler<GetResource> {
  constructor(
    private readonly database: Database,
    private readonly log: EventLog,
    private readonly locator: ResourceLocator,
  ) {}

  async execute({ address, parameters: { asOf } }: GetResource): Promise<Resource> {
    const { tenant, id } = address;
    const type = this.locator.typeOf(address);
    const position = typeof asOf === 'string' ? await this.log.positionAt(this.database, tenant, asOf) : asOf;
    const resource = await (position === undefined
      ? this.current(type, address)
      : type.asOf(id, this.locator.at(tenant, position)));
    if (resource) return resource;
    if (!type.blank) throw Problem.notFound(`${type.name}/${id}`);
    await this.locator.requireExisting(address, position);
    return type.blank(id);
  }

  private async current(type: ResourceType, { tenant, id }: ResourceAddress): Promise<Resource | undefined> {
    const [resource] = await this.database.query(sql<Resource>`
      select ${type.select('item')} from ${type.entity.table} item where tenant = ${tenant} and id = ${id}`);
    return resource;
  }
}
