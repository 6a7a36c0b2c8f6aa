import { sql } from 'kysely';
import { type Catalog, edgesAt, type RelationDefinition, rowNamedBy } from '#catalog';
import type { Obstacle } from '#common';
import type { Sql } from '#database';
import type { UnitOfWork } from '#event-store';
import { isPresent } from '#expressions';
import { compilerFor, given, GIVEN, textOf } from '#fields';
import { type Breach, breachesOf, NAMED_RECORDS } from './field-conditions.js';

/** The ways in which a stored link, as the row `item`, can fail its relation. */
function breachesOfLinks(catalog: Catalog, { owner, targets, link, spec }: RelationDefinition): Breach[] {
  const { context } = compilerFor(catalog, owner);
  const isOneOf = (end: Sql, types: RelationDefinition['targets']): Sql =>
    isPresent(context, { kind: 'ref', sql: end, isSimple: true, target: { types } }, { deleted: 'include' });
  const misfit = sql`${isOneOf(sql`item.source`, [owner])} and not ${isOneOf(sql`item.target`, targets)}`;
  return [
    ...(spec.kind === 'group'
      ? []
      : [
          {
            message: `have links to something that is not a ${targets.map(({ name }) => name).join(' or ')}`,
            when: misfit,
          },
        ]),
    ...link.declaredFields.flatMap((field) =>
      breachesOf(catalog, link, field).map(({ message, when }) => ({
        message: `have links that, in ${field.name}, ${message}`,
        when,
      })),
    ),
  ];
}

function lossesOf(old: RelationDefinition, kept: RelationDefinition | undefined): Breach[] {
  if (!kept)
    return [
      { message: 'have links that would be hidden; keep the name and the kind, or set allowLoss', when: sql`true` },
    ];
  const hidden = old.link.declaredFields.filter(
    ({ key }) => !kept.link.declaredFields.some((field) => field.key === key),
  );
  const leftBehind = old.owner.family.filter((type) => !kept.owner.family.some(({ name }) => name === type.name));
  return [
    ...hidden.map(({ name, key }) => ({
      message: `have links whose ${name} would be hidden; list the old name in aliases, or set allowLoss`,
      when: sql`item._values -> ${sql.lit(key)} is not null`,
    })),
    ...leftBehind.map((type) => ({
      message: `have links that a ${type.name} would lose; set allowLoss to accept that`,
      when: sql`exists(select from ${rowNamedBy('owner', [type], GIVEN, sql`item.source`)} where owner._type = ${sql.lit(type.name)})`,
    })),
  ];
}

/** The records whose stored links stand in the way of a new model. */
export async function linkObstacles(
  work: UnitOfWork,
  before: Catalog,
  after: Catalog,
  allowLoss: boolean,
): Promise<Obstacle[]> {
  const obstacles: Obstacle[] = [];
  const look = async ({ key, owner, name }: RelationDefinition, breaches: Breach[]): Promise<void> => {
    for (const { message, when } of breaches) {
      const rows = await (
        await work.sql()
      ).query(sql<{ source: string }>`
        select distinct source from ${given(work)} cross join (select *, "values" as _values from ${edgesAt()} edge) item
        where item.tenant = given.tenant and item.key = ${key} and (${when}) limit ${NAMED_RECORDS}`);
      const records = rows.map(({ source }) => source);
      if (records.length > 0) obstacles.push({ path: `model.types.${owner.name}.relations.${name}`, message, records });
    }
  };
  const sameIn = ({ relations }: Catalog, { key }: RelationDefinition): RelationDefinition | undefined =>
    relations.find((one) => one.key === key);

  for (const old of allowLoss ? [] : before.relations) await look(old, lossesOf(old, sameIn(after, old)));
  for (const relation of after.relations.filter(({ spec }) => spec.kind !== 'match')) {
    const old = sameIn(before, relation);
    const guaranteed = new Set(old && breachesOfLinks(before, old).map(({ when }) => textOf(when)));
    await look(
      relation,
      breachesOfLinks(after, relation).filter(({ when }) => !guaranteed.has(textOf(when))),
    );
  }
  return obstacles;
}
