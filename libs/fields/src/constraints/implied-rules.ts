import { sql } from 'kysely';
import type { DeclaredField, DeclaredRelation, RelationDefinition, ResourceType } from '#catalog';
import { allOf, type Sql } from '#database';
import {
  type Compiler,
  type Context,
  holdsFor,
  isOverMembers,
  isPresent,
  type List,
  memberOf,
  membersOf,
  type Scalar,
  scalar,
} from '#expressions';
import { GIVEN } from './constraint.js';
import type { RuleDefinition } from './rule.js';

const rowsIn = ({ from, where }: List, ...more: Sql[]): Sql => sql`from ${from} where ${allOf([...where, ...more])}`;
const countUpTo = (list: List, most: number): Sql =>
  sql`(select count(*) from (select ${rowsIn(list)} limit ${most}) counted)`;
/** Rules about links hold for every period, not only today's. */
const onAllDays = (context: Context): Context => context.fork({ day: undefined });

/** Whether following `next` from a record leads back to it. Only the first hop is noted as read: any new cycle has a new first hop. */
function returnsToItself(
  { context, self }: Compiler,
  type: ResourceType,
  next: (context: Context, from: Scalar) => Sql,
): Sql {
  const reached: Scalar = { kind: 'ref', sql: sql`reached.ref`, isSimple: true, target: { types: [type] } };
  return sql`exists(
    with recursive reached(ref) as (${next(context, self)} union select onward.* from reached, lateral (${next(context, reached)}) onward)
    select from reached where ref = ${self.sql})`;
}

export function rulesOfType(type: ResourceType): RuleDefinition[] {
  return Object.entries(type.spec.rules ?? {}).map(([name, source]) => ({
    name,
    path: `${type.name}.rules.${name}`,
    breach: `break the rule ${name}: ${source}`,
    isBroken: (compiler) => sql`not ${compiler.condition(source).sql}`,
    get isByMember() {
      return isOverMembers(source, type, ['all']);
    },
  }));
}

export function rulesOfRef(type: ResourceType, { name, spec }: DeclaredField): RuleDefinition[] {
  if (spec.kind !== 'ref') return [];
  const { where, acyclic } = spec;
  const path = `${type.name}.fields.${name}`;
  const rules: RuleDefinition[] = [];
  if (where !== undefined) {
    const isBroken = ({ context, self }: Compiler): Sql => {
      const target = scalar(memberOf(context, self, name));
      return sql`${isPresent(context, target)} and ${holdsFor(context, where, target, self).sql} is not true`;
    };
    rules.push({
      name: 'where',
      path: `${path}.where`,
      breach: `have a ${name} for which this does not hold: ${where}`,
      isBroken,
    });
  }
  if (acyclic) {
    const next = (context: Context, from: Scalar): Sql => {
      const target = scalar(memberOf(context, from, name));
      const untraced = { ...target, target: { types: target.target?.types } };
      return sql`select ${target.sql} collate "C" where ${isPresent(context, untraced)}`;
    };
    const isBroken = (compiler: Compiler): Sql => returnsToItself(compiler, type, next);
    rules.push({ name: 'acyclic', path: `${path}.acyclic`, breach: `lead back to itself through ${name}`, isBroken });
  }
  return rules;
}

function exceeds(relation: DeclaredRelation, max: number): RuleDefinition['isBroken'] {
  return ({ context, self }) => {
    const list = membersOf(onAllDays(context), self, relation);
    const edge = list.item.target?.link?.edge;
    if (relation.definition.spec.kind !== 'period' || !edge) return sql`${countUpTo(list, max + 1)} > ${max}`;
    // The most periods overlap on the first day of one of them.
    const overlapping = membersOf(
      context.fork({ day: sql.id(edge, 'start') }),
      { ...self, target: { ...self.target, paths: [] } },
      relation,
    );
    return sql`exists(select ${rowsIn(list, sql`${countUpTo(overlapping, max + 1)} > ${max}`)})`;
  };
}

/** A record may start below its minimum, so only a fall counts. */
function fallsBelow(relation: DeclaredRelation, min: number): RuleDefinition['isBroken'] {
  return ({ context, self }) => {
    const earlier = { ...self, target: { ...self.target, position: GIVEN.before, paths: [] } };
    const hasFallen = (on: Context): Sql =>
      sql`${countUpTo(membersOf(on, self, relation), min)} < ${countUpTo(membersOf(on, earlier, relation), min)}`;
    if (relation.definition.spec.kind !== 'period') return hasFallen(context);
    // A period may be ended, or removed, ahead of time.
    const bounds = [self, earlier].map((owner) => {
      const periods = membersOf(onAllDays(context), owner, relation);
      const edge = periods.item.target?.link?.edge ?? '';
      return sql`select unnest(array[${sql.id(edge, 'start')}, ${sql.id(edge, 'end')}]) ${rowsIn(periods)}`;
    });
    return sql`exists(select from (select ${context.today} union ${sql.join(bounds, sql` union `)}) days(day)
      where day >= ${context.today} and ${hasFallen(context.fork({ day: sql`days.day` }))})`;
  };
}

/** The rules of a declared relation, each with the type that it is about. */
export function rulesOfRelation(definition: RelationDefinition): [ResourceType, RuleDefinition][] {
  const { name, spec, owner, targets, isSymmetric } = definition;
  if (spec.kind === 'match') return [];
  const { where, min, acyclic } = spec;
  const relation = { definition, isReverse: false };
  const path = `${owner.name}.relations.${name}`;
  const isByMember = spec.kind !== 'group';
  const rules: [ResourceType, RuleDefinition][] = [];
  const add = (
    rule: string,
    breach: string,
    rest: Omit<RuleDefinition, 'name' | 'path' | 'breach'>,
    type = owner,
  ): void => {
    rules.push([type, { name: rule, path: `${path}.${rule}`, breach, ...rest }]);
  };

  if (where !== undefined) {
    const isBroken = ({ context, self }: Compiler): Sql => {
      const list = membersOf(onAllDays(context), self, relation);
      return sql`exists(select ${rowsIn(list, sql`${holdsFor(context, where, list.item, self).sql} is not true`)})`;
    };
    add('where', `have one of its ${name} for which this does not hold: ${where}`, { isBroken, isByMember });
  }
  if (spec.kind === 'pair') {
    add('pair', `have more than one ${name}`, { isBroken: exceeds(relation, 1) });
    for (const target of isSymmetric ? [] : targets) {
      add(
        'pair',
        `be the ${name} of more than one ${owner.name}`,
        { isBroken: exceeds({ definition, isReverse: true }, 1) },
        target,
      );
    }
  } else if (spec.max !== undefined) {
    add('max', `have more than ${spec.max} ${name}${spec.kind === 'period' ? ' at a time' : ''}`, {
      isBroken: exceeds(relation, spec.max),
    });
  }
  if (min) add('min', `have fewer than ${min} ${name}`, { isBroken: fallsBelow(relation, min), isAboutChange: true });
  if (acyclic) {
    const next = (context: Context, from: Scalar): Sql => {
      const list = membersOf(onAllDays(context), from, relation);
      return sql`select ${list.item.sql} ${rowsIn(list)}`;
    };
    add('acyclic', `lead back to itself through ${name}`, {
      isBroken: (compiler) => returnsToItself(compiler, owner, next),
      isByMember,
    });
  }
  return rules;
}
