import { sql } from 'kysely';
import {
  type DeclaredRelation,
  edgesAt,
  edgesOf,
  isDeclared,
  isLive,
  type Moment,
  oneOf,
  partNumberOf,
  type Reference,
  referrersOf,
  type Relation,
  type RelationDefinition,
  type ResourceType,
  rootIn,
  rowNamedBy,
  rowsOf,
  targetIn,
} from '#catalog';
import { allOf, type Sql } from '#database';
import { expect } from './coercion.js';
import { boundedPaths, type Membership, noteEventual, type Path, Reads, type Step } from './reads.js';
import { guarded } from './screened.js';
import {
  bind,
  boundResource,
  type Context,
  expanded,
  type List,
  momentAt,
  type Scalar,
  scalar,
  sortKey,
} from './value.js';

export interface RelationOptions {
  /** Whether deleted members count too, or alone. */
  deleted?: 'include' | 'only';
}

const momentOf = (context: Context, { target }: Scalar): Moment => momentAt(context, target?.position);

function isWanted(row: string, type: ResourceType, { deleted }: RelationOptions): Sql {
  if (deleted === 'include') return sql`true`;
  return deleted === 'only' ? sql`not (${isLive(row, type)})` : isLive(row, type);
}

/** The condition that a ref names a live resource of one of its target's types. */
export function isPresent(context: Context, ref: Scalar, options: RelationOptions = {}): Sql {
  const { types = context.catalog.types, paths = [] } = ref.target ?? {};
  for (const path of paths) context.reads.all.push({ path, types, field: '_deletedAt' });
  return bind(context, ref, (named) => {
    const tests = [...Map.groupBy(types, ({ store }) => store)].map(([store, own]) => {
      const row = context.alias();
      if (store.blank) return sql`${rootIn(named)} = ${sql.lit(store.name)}`;
      return sql`exists(select from ${rowNamedBy(row, own, momentOf(context, ref), named)} where ${isWanted(row, own[0] as ResourceType, options)})`;
    });
    return sql`(${sql.join(tests, sql` or `)})`;
  });
}

/** The condition that the screen shows a list's item. Unset if no hidden one can reach an expression. */
export function isShownIf(context: Context, item: Scalar): Sql | undefined {
  if (!context.screen || item.isShown) return item.isShown;
  const { row, link } = item.target ?? {};
  return row === undefined ? link && isPresent(context, item, { deleted: 'include' }) : sql.id(row, '_is_visible');
}

/** Notes that an owner's members are read, and answers the paths to them. */
function readMembers(context: Context, ownerPaths: Path[], members: Membership, step: Step): Path[] {
  for (const path of ownerPaths) context.reads.all.push({ path, members, step });
  return ownerPaths.map((path) => [...path, step]);
}

/** The refs that the first relation of an expression is limited to, if it is. */
function takeRestriction({ only }: Context, step: Step): Sql | undefined {
  if (!only || only.step) return undefined;
  only.step = step;
  return only.items;
}

function referrers(context: Context, owner: Scalar, reference: Reference, options: RelationOptions): List {
  const { holder } = reference;
  noteEventual(context, holder);
  const [row, backRow] = [context.alias(), context.alias()];
  const step = {
    back: (end: Sql): Sql =>
      sql`select ${targetIn(backRow, reference)} as ref from ${rowNamedBy(backRow, [holder], context, end)}`,
  };
  const { from, where, order } = referrersOf(
    row,
    reference,
    momentOf(context, owner),
    owner.sql,
    takeRestriction(context, step),
  );
  const paths = readMembers(context, owner.target?.paths ?? [], { referrers: reference }, step);
  const number = partNumberOf(reference);
  // The link table leads to those whose ref is hidden too.
  const mayHide = isDeclared(reference.field) && context.screen?.mayHide(reference.field);
  const isShown = mayHide ? sql`${targetIn(row, reference)} = ${owner.sql}` : undefined;
  return {
    kind: 'list',
    from,
    where: [...where, isWanted(row, holder, options)],
    order: number ? [sortKey('integer', holder.store.sqlOf(row, number))] : order.map((id) => sortKey('text', id)),
    item: { ...boundResource(row, holder, { ...owner.target, paths, isMember: true }), isShown },
    hasNoNulls: true,
  };
}

interface Hop {
  edge: string;
  from: Sql;
  where: Sql[];
  end: Sql;
  paths: Path[];
}

/** From one end of a relation's stored links to the other. */
function hop(
  context: Context,
  owner: Scalar,
  definition: RelationDefinition,
  ownerIs: 'source' | 'target',
  member?: Sql,
): Hop {
  const { key } = definition;
  const edge = context.alias();
  const endIs = ownerIs === 'source' ? 'target' : 'source';
  const isOf = (alias: string, side: string, ref: Sql): Sql =>
    sql`${sql.id(alias, 'tenant')} = ${context.tenant} and ${sql.id(alias, 'key')} = ${sql.lit(key)} and ${sql.id(alias, side)} = ${ref}`;
  const step = {
    back: (end: Sql): Sql =>
      sql`select ${sql.id('link', ownerIs)} as ref from ${edgesAt()} link where ${isOf('link', endIs, end)}`,
  };
  const edges = edgesOf(definition, momentOf(context, owner), member);
  const among = takeRestriction(context, step);
  return {
    edge,
    from: among
      ? sql`unnest(${among}) among(ref) cross join lateral (
          select * from ${edges} link where ${isOf('link', ownerIs, owner.sql)} and ${sql.id('link', endIs)} = among.ref offset 0) ${sql.id(edge)}`
      : sql`${edges} ${sql.id(edge)}`,
    where: [isOf(edge, ownerIs, owner.sql)],
    end: sql.id(edge, endIs),
    paths: readMembers(context, owner.target?.paths ?? [], { edges: key, ownerIs }, step),
  };
}

/** A member's link leads to its group, and the group's links to the other members. */
function groupHop(context: Context, owner: Scalar, definition: RelationDefinition): Hop {
  const mine = hop(context, owner, definition, 'source');
  const group: Scalar = { kind: 'ref', sql: mine.end, target: { ...owner.target, paths: mine.paths } };
  const others = hop(context, group, definition, 'target', owner.sql);
  return {
    ...others,
    from: sql`${mine.from} cross join ${others.from}`,
    where: [...mine.where, ...others.where, sql`${others.end} <> ${owner.sql}`],
  };
}

function linked(
  context: Context,
  owner: Scalar,
  { definition, isReverse }: DeclaredRelation,
  options: RelationOptions,
): List {
  const { spec } = definition;
  const ownerIs = isReverse ? 'target' : 'source';
  const { edge, from, where, end, paths } =
    spec.kind === 'group' ? groupHop(context, owner, definition) : hop(context, owner, definition, ownerIs);
  const { position, pins, paths: ownerPaths = [] } = owner.target ?? {};
  const link = { edge, definition, ownerIs, ownerPaths, position } as const;
  const types = isReverse ? [definition.owner] : definition.targets;
  const item: Scalar = { kind: 'ref', sql: end, isSimple: true, target: { types, position, pins, paths, link } };

  const order = [sortKey('text', end)];
  if (spec.kind === 'ordered' && !isReverse) order.unshift(sortKey('decimal', sql.id(edge, 'rank')));
  if (spec.kind === 'period') {
    const { day } = context;
    order.unshift(sortKey('text', sql.id(edge, 'start')));
    if (day) where.push(sql`${sql.id(edge, 'start')} <= ${day} and (${sql.id(edge, 'end')} > ${day}) is not false`);
    if (day) context.reads.isDated = true;
  }
  return { kind: 'list', from, where: [...where, isPresent(context, item, options)], order, item, hasNoNulls: true };
}

/** Whether a `where` holds for a target. */
export function holdsFor(context: Context, where: string, target: Scalar, owner: Scalar): Scalar {
  return expect(
    context,
    scalar(context.fork({ taints: undefined }).compile(where, target, { _owner: owner })),
    'boolean',
  );
}

/** The resources of one type that a match relates to `from`, which is its owner or, in reverse, one of its targets. */
function matching(
  context: Context,
  from: Scalar,
  type: ResourceType,
  relation: DeclaredRelation,
  options: RelationOptions,
): List {
  const { definition, isReverse } = relation;
  const row = context.alias();
  const rows = rowsOf(row, type, momentOf(context, from));
  // No link says what a resource used to match, so the way back looks at the past too.
  const back = (end: Sql, before: Sql): Sql => {
    const quiet = context.fork({ reads: new Reads(), only: undefined });
    const selects = [undefined, before].map((position) => {
      const member: Scalar = { kind: 'ref', sql: end, isSimple: true, target: { types: [type], position } };
      const list = matched(quiet, member, { definition, isReverse: !isReverse }, { deleted: 'include' });
      return sql`select ${list.item.sql} as ref from ${list.from} where ${allOf(list.where)}`;
    });
    return sql.join(selects, sql` union `);
  };
  const paths = (from.target?.paths ?? []).map((path) => [...path, { back, reachesNew: true }]);
  for (const path of paths) context.reads.all.push({ path, types: [type], field: '_deletedAt' });

  const item = boundResource(row, type, { ...from.target, paths, isMember: true });
  // Among several target types, a name that one lacks is null for it.
  const asTarget = (ref: Scalar): Scalar =>
    definition.targets.length === 1 && ref === item
      ? ref
      : { ...ref, target: { ...ref.target, row: undefined, types: definition.targets } };
  const [target, owner] = isReverse ? [from, item] : [item, from];
  const test = expanded(context, definition.link.name, () =>
    holdsFor(context, definition.spec.where ?? 'false', asTarget(target), owner),
  );
  const where = [...rows.where, isWanted(row, type, options), guarded(isShownIf(context, item), test).sql];
  return {
    kind: 'list',
    from: rows.from,
    where,
    order: rows.order.map((id) => sortKey('text', id)),
    item,
    hasNoNulls: true,
  };
}

function matched(context: Context, from: Scalar, relation: DeclaredRelation, options: RelationOptions): List {
  const { owner, targets }: RelationDefinition = relation.definition;
  const lists = (relation.isReverse ? [owner] : targets).map((type) =>
    matching(context, from, type, relation, options),
  );
  return union(context, lists);
}

function union(context: Context, lists: List[]): List {
  const [first, second] = lists as [List, ...List[]];
  if (!second) return first;
  const alias = context.alias();
  const selects = lists.map(
    ({ from, where, item }) => sql`select ${item.sql} collate "C" as value from ${from} where ${allOf(where)}`,
  );
  const targets = lists.map(({ item }) => item.target ?? {});
  const { position, pins } = first.item.target ?? {};
  const target = {
    types: targets.flatMap(({ types = [] }) => types),
    paths: boundedPaths(targets.flatMap(({ paths = [] }) => paths)),
    position,
    pins,
  };
  const value = sql.id(alias, 'value');
  return {
    kind: 'list',
    // The fence keeps a caller's conditions from being pushed down to hidden members.
    from: sql`lateral (${sql.join(selects, sql` union `)} ${context.screen ? sql`offset 0` : sql``}) ${sql.id(alias)}`,
    where: [],
    order: [sortKey('text', value)],
    item: { kind: 'ref', sql: value, isSimple: true, target },
    hasNoNulls: true,
  };
}

/** The members of one relation of a resource. */
export function membersOf(context: Context, owner: Scalar, relation: Relation, options: RelationOptions = {}): List {
  if (!('definition' in relation)) return referrers(context, owner, relation, options);
  return (relation.definition.spec.kind === 'match' ? matched : linked)(context, owner, relation, options);
}

/** Whether it is the reverse of a built-in ref to any type, such as `votes`. */
export function isOpenToAll(relation: Relation | undefined): boolean {
  return relation !== undefined && 'field' in relation && !relation.field.to;
}

/** The condition that a ref names a resource that the statement does not see. Unset if it sees all. */
function isOutOfSight(context: Context, ref: Scalar, types: ResourceType[]): Sql | undefined {
  const hideable = types.filter(
    (type) => context.screen?.showsAll(type) === false || (context.isPublished && type.mayPublish),
  );
  if (hideable.length === 0) return undefined;
  const roots = [...new Set(hideable.flatMap((type) => type.roots))];
  const target = { ...ref.target, types: roots.map((root) => context.catalog.require(root)) };
  return sql`(${oneOf(rootIn(ref.sql), roots)} and not ${isPresent(context, { ...ref, target }, { deleted: 'include' })})`;
}

/** The condition that a ref names nothing that has a relation which only these types have. */
function isOfOtherType(context: Context, ref: Scalar, types: ResourceType[]): Sql {
  // A subtype's relation depends on the record's own type. Otherwise the ref tells, even if it is loose.
  const byRef = oneOf(
    rootIn(ref.sql),
    types.filter(({ parent }) => !parent?.root).flatMap(({ roots }) => roots),
  );
  const subtypes = types.filter(({ parent }) => parent?.root);
  const byType =
    subtypes.length > 0
      ? isPresent(context, { ...ref, target: { ...ref.target, types: subtypes } }, { deleted: 'include' })
      : sql`false`;
  return sql`(${byRef} or ${byType}) is not true`;
}

/** A relation by a name that these of a ref's types have. It is null for the others. */
export function relationOf(context: Context, ref: Scalar, types: ResourceType[], name: string): List {
  const relations = [...new Set(types.flatMap((type) => type.relations.get(name) ?? []))];
  const list = union(
    context,
    relations.map((relation) => membersOf(context, ref, relation)),
  );
  if (ref.target?.row !== undefined) return list;
  const isNull = relations.some(isOpenToAll) ? sql`${ref.sql} is null` : isOfOtherType(context, ref, types);
  const isHidden = isOutOfSight(context, ref, types);
  return { ...list, isNull: isHidden ? sql`(${isNull} or ${isHidden})` : isNull };
}
