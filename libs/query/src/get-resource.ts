import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { z } from 'zod';
import type { Resource, Row } from '#catalog';
import { IsoTime, Problem, WholeNumberText } from '#common';
import { EventLog } from '#event-store';
import { Deleted, On, shapingShape } from './parameters.js';
import type { Reading, ResourceAddress, Viewpoint } from './reading.js';
import { Readings } from './readings.js';
import { loadRows } from './row-loader.js';
import { Shaper } from './shaper.js';

export const GetParameters = z.strictObject({
  ...shapingShape,
  deleted: Deleted,
  on: On,
  asOf: z
    .union([WholeNumberText(0), IsoTime], 'must be a position, or an RFC 3339 time with any + written as %2B')
    .optional()
    .describe('A position or a time. Gives the resource, and what it includes, as they were then.'),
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

/** The row that a path names. A deleted one counts only if `deleted` says so. */
export async function requireRow(
  reading: Reading,
  address: ResourceAddress,
  deleted?: GetParameters['deleted'],
): Promise<Row> {
  const { catalog } = reading;
  const ref = reading.refOf(address);
  const { position } = reading.viewpoint;
  const load = async (refs: string[]): Promise<Row[]> => [
    ...(
      await loadRows(
        reading,
        refs.map((one) => ({ ref: one, position })),
      )
    ).values(),
  ];
  const found = (await load(catalog.candidatesFor(ref))).filter((row) => catalog.find(row._type)?.isA(address.type));
  let [row] = found;
  // The streams explain the rest: a name that fits two records, or a tally that is blank or under another name.
  if (!row || found.length > 1) {
    const located = (await reading.locate(address)).row;
    row = (await load([located._ref]))[0] ?? located;
  }
  if (row._deletedAt !== null && !deleted)
    throw new Problem('not-found', `${ref} is deleted. Add deleted=include to read it.`);
  if (row._deletedAt === null && deleted === 'only') throw new Problem('not-found', `${ref} is not deleted.`);
  return row;
}

@QueryHandler(GetResource)
export class GetResourceHandler implements IQueryHandler<GetResource> {
  constructor(
    private readonly readings: Readings,
    private readonly log: EventLog,
  ) {}

  execute({ address, parameters }: GetResource): Promise<Resource> {
    const { asOf, deleted, on } = parameters;
    return this.readings.of(address.tenant, async (now) => {
      const reading = now.with({ on, ...(await this.pastOf(now, asOf)) });
      const shaper = new Shaper(reading, [reading.catalog.require(address.type)], parameters);
      const row = await requireRow(reading, address, deleted);
      const [resource] = await shaper.shape([{ row, position: reading.viewpoint.position }]);
      return resource as Resource;
    });
  }

  /** In the past, today is that day. */
  private async pastOf(
    { session, tenant, viewpoint }: Reading,
    asOf: GetParameters['asOf'],
  ): Promise<Partial<Viewpoint>> {
    if (asOf === undefined) return {};
    if (typeof asOf === 'string')
      return { position: await this.log.positionAt(session, tenant, asOf), today: asOf.slice(0, 10) };
    const [event] = await this.log.readAt(session, tenant, [asOf], 'asc');
    return { position: asOf, today: event?.time.slice(0, 10) ?? viewpoint.today };
  }
}
