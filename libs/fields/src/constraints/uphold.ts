import { sql } from 'kysely';
import { recordStore, rowsOf, type Store } from '#catalog';
import type { AfterCommand } from '#commands';
import type { Problem } from '#common';
import { allOf } from '#database';
import type { UnitOfWork } from '#event-store';
import { isThroughPin, typesReadBy } from '#expressions';
import { type Affected, Tracer } from './affected.js';
import type { Constraint, Scope } from './constraint.js';
import { constraintsOf } from './constraints-of.js';
import { Rule } from './rule.js';
import { Touched } from './touched.js';

const watched = new WeakMap<Constraint[], Store[]>();

/** A command that changes none of these costs the constraints nothing. A link is an event of its record. */
function storesReadBy(constraints: Constraint[]): Store[] {
  let stores = watched.get(constraints);
  if (!stores) {
    const types = constraints.flatMap(({ type, reads }) => [type, ...reads.all.flatMap(typesReadBy)]);
    watched.set(constraints, (stores = [...new Set([recordStore, ...types.map(({ store }) => store)])]));
  }
  return stores;
}

async function everyRecordOf(work: UnitOfWork, { type }: Constraint): Promise<Affected> {
  const { from, where } = rowsOf('item', type, { tenant: sql`${work.tenant}` });
  const rows = await (
    await work.sql()
  ).query(sql<{ ref: string }>`
    select ${type.store.sqlOf('item', '_ref')} as ref from ${from} where ${allOf(where)}`);
  return { whole: rows.map(({ ref }) => ref), owners: [], items: [] };
}

/** A difference from the past is of no use once that is erased. */
const inFull = ({ whole, owners }: Affected): Affected => ({ whole: [...whole, ...owners], owners: [], items: [] });

async function cover(
  work: UnitOfWork,
  constraint: Constraint,
  scope: Scope,
  refs: string[],
): Promise<Problem | undefined> {
  if (refs.length === 0) return undefined;
  const session = await work.sql();
  const [, refusal] = await Promise.all([
    constraint.release?.(session, work.tenant, refs),
    constraint.run(session, scope, refs),
  ]);
  return refusal;
}

/** After each command: keeps stored fields current and checks every constraint, for the affected records only. */
export const upholdConstraints: AfterCommand = async ({ work, catalog, changes, isErasure }) => {
  const constraints = constraintsOf(catalog);
  const [first] = changes;
  if (constraints.length === 0 || !first) return;
  const scope = { tenant: work.tenant, today: work.today, before: first.event.position - 1 };
  const touched = new Touched(storesReadBy(constraints), changes);
  if (touched.isEmpty) return;
  const tracer = new Tracer(work, scope, touched);

  for (const constraint of constraints) {
    // No rule stands in the way of an erasure.
    if (isErasure && constraint instanceof Rule) continue;
    // An erasure changes the past too, and so what pinned refs show.
    const traced = isErasure && constraint.reads.all.some(isThroughPin) ? 'all' : await tracer.affectedBy(constraint);
    const affected = traced === 'all' ? await everyRecordOf(work, constraint) : traced;
    const { whole, owners, items } = isErasure ? inFull(affected) : affected;
    if (constraint.keeps) touched.refresh(constraint.keeps, [...whole, ...owners]);
    // Any later change to what a new record's constraint reads is traced in SQL, which settles this first.
    if (whole.length > 0 && owners.length === 0 && whole.every((ref) => touched.created.has(ref))) {
      await work.verifySoon(constraint, whole);
      continue;
    }
    const refusal =
      (await cover(work, constraint, scope, whole)) ?? (await cover(work, constraint, { ...scope, items }, owners));
    if (refusal && !isErasure) throw refusal;
  }
};
