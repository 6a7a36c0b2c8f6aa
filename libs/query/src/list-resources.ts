import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { sql } from 'kysely';
import { z } from 'zod';
import {
  isPinned,
  referrersOf,
  type Resource,
  type ResourceType,
  type Row,
  type RowSet,
  rowsOf,
  sortOf,
} from '#catalog';
import { idOf, Problem, suggest, typeOf } from '#common';
import { allOf } from '#database';
import { inParameter, sortKeysOf } from '#expressions';
import { type Page, PageParameters } from '#http';
import { conditionsOf } from './conditions.js';
import { requireRow } from './get-resource.js';
import { Keyset } from './keyset.js';
import { selectionShape, shapingShape } from './parameters.js';
import type { Reading } from './reading.js';
import { Readings } from './readings.js';
import { Shaper } from './shaper.js';
import { sizedRows } from './sized-rows.js';

export const ListParameters = PageParameters.extend({
  ...selectionShape,
  ...shapingShape,
  sort: z.string().optional().describe('Expressions separated by commas, `-` for descending. Nulls last, ties by id.'),
});

export type ListParameters = z.output<typeof ListParameters>;

/** All of a type, or what is related to one resource. */
export interface ListAddress {
  tenant: string;
  type: string;
  related?: { id: string; name: string };
}

export class ListResources extends Query<Page<Resource>> {
  constructor(
    readonly address: ListAddress,
    readonly parameters: ListParameters,
  ) {
    super();
  }
}

interface Listed {
  type: ResourceType;
  rows: RowSet;
  sort?: string;
  /** A ref resolves to a deleted record too. */
  deleted?: 'include';
}

/** A ref reads as a list of its target. A list of refs is one of those that are in it. */
function targetsOf(reading: Reading, row: Row, owner: ResourceType, name: string): Listed {
  const field = owner.field(name);
  if (field?.kind !== 'ref')
    throw new Problem('not-found', `${owner.name} has no relation ${name}${suggest(name, owner.memberNames) || '.'}`);
  if (isPinned(field)) throw Problem.invalidQuery('', `${name} is pinned; read it with include=${name} on ${row._ref}`);
  const refs = [owner.present(row)[owner.nameOf(name)]].flat().filter((ref) => typeof ref === 'string');
  const named = reading.catalog.find(typeOf(refs[0] ?? ''));
  const type =
    named?.family.find((member) => field.to?.length === 1 && field.to[0] === member.name) ??
    named ??
    reading.catalog.require(field.to?.[0] ?? owner.name);
  const rows = rowsOf('item', type, sql`${reading.tenant}`);
  return {
    type,
    rows: { ...rows, where: [...rows.where, sql`item.id = any(${named ? refs.map(idOf) : []})`] },
    deleted: 'include',
  };
}

async function listedAt(reading: Reading, { tenant, type: typeName, related }: ListAddress): Promise<Listed> {
  if (!related) {
    const type = reading.catalog.require(typeName);
    return { type, rows: rowsOf('item', type, sql`${tenant}`), sort: type.sort };
  }
  const row = await requireRow(reading, { tenant, type: typeName, id: related.id });
  const owner = reading.catalog.require(row._type);
  const reference = owner.relations.get(related.name);
  if (!reference) return targetsOf(reading, row, owner, related.name);
  return {
    type: reference.holder,
    rows: referrersOf('item', reference, sql`${tenant}`, sql`${row._ref}`),
    sort: sortOf(reference),
  };
}

@QueryHandler(ListResources)
export class ListResourcesHandler implements IQueryHandler<ListResources> {
  constructor(private readonly readings: Readings) {}

  execute({ address, parameters }: ListResources): Promise<Page<Resource>> {
    const { cursor, limit, count } = parameters;
    return this.readings.of(address.tenant, async (reading) => {
      const { type, rows, ...defaults } = await listedAt(reading, address);
      const sort = parameters.sort?.trim() ? parameters.sort : defaults.sort;
      const compiler = reading.compilerFor(type);
      const conditions = conditionsOf(compiler, type, {
        ...parameters,
        deleted: parameters.deleted ?? defaults.deleted,
      });
      const keys = sort ? inParameter('sort', () => sortKeysOf(compiler, sort)) : [];
      const keyset = new Keyset(rows, keys, `${type.name} ${sort ?? ''}`);
      const shaper = new Shaper(reading, type, parameters);

      const page = keyset.page(type.store.select('item'), conditions, cursor, limit + 1);
      const { rows: found, isCut } = await sizedRows<Row>(reading.session, page);
      const last = isCut || found.length > limit ? found.slice(0, limit).at(-1) : undefined;
      const counting = sql<{
        count: number;
      }>`select count(*)::float8 from ${rows.from} where ${allOf([...rows.where, ...conditions])}`;
      const [total] = count ? await reading.session.query(counting) : [];
      return {
        items: await shaper.shape(found.slice(0, limit)),
        next: last ? keyset.cursorAfter(last) : null,
        ...total,
      };
    });
  }
}
