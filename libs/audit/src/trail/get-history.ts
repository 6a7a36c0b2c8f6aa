import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import type { Page, PageParameters } from '#http';
import { Readings, requireRow, type ResourceAddress } from '#query';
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
    private readonly readings: Readings,
    private readonly trail: AuditTrail,
  ) {}

  execute({ address, parameters }: GetHistory): Promise<Page<AuditEntry>> {
    const { tenant } = address;
    return this.readings.of(tenant, async (reading) => {
      const row = await requireRow(reading, address, 'include');
      const selection = {
        tenant,
        subject: row._ref,
        stream: reading.catalog.require(row._type).store.streamOf(row._ref),
        after: 0,
        before: Number.MAX_SAFE_INTEGER,
      };
      return this.trail.page(reading, selection, 'asc', parameters);
    });
  }
}
