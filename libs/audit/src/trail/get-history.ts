import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import type { Page, PageParameters } from '#http';
import { type ResourceAddress, ResourceLocator } from '#query';
import type { AuditEntry } from './audit-entry.js';
import { AuditTrail } from './audit-trail.js';

export class GetHistory extends Query<Page<AuditEntry>> {
  constructor(
    readonly address: ResourceAddress,
    readonly parameters: PageParameters,
  ) {
    super();
  }
}

@QueryHandler(GetHistory)
export class GetHistoryHandler implements IQueryHandler<GetHistory> {
  constructor(
    private readonly locator: ResourceLocator,
    private readonly trail: AuditTrail,
  ) {}

  async execute({ address, parameters }: GetHistory): Promise<Page<AuditEntry>> {
    const { tenant, type, id } = address;
    const stream = this.locator.typeOf(address).streamOf(id);
    await this.locator.requireExisting(address);
    const selection = { tenant, subject: `${type}/${id}`, stream, after: 0, before: Number.MAX_SAFE_INTEGER };
    return this.trail.page(selection, 'asc', parameters);
  }
}
