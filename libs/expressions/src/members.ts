import { sql } from 'kysely';
import {
  type ComputedField,
  type DeclaredField,
  edgesAt,
  type Field,
  hasLinkValue,
  idIn,
  isComputed,
  isDeclared,
  isPinned,
  pinKeyOf,
  referrersOf,
  type ResourceType,
  rootIn,
  rowNamedBy,
  valueInJson,
} from '#catalog';
import { suggest } from '#common';
import { allOf, anyOf, type Sql } from '#database';
import { expect } from './coercion.js';
import { expressionOf, inFieldForm, isWorkedOut, mayBeHidden } from './computed.js';
import { refuse } from './expression-error.js';
import { indexesOf, kindOf, valueInRow } from './fields.js';
import { listInJson } from './lists.js';
import { boundedPaths, noteEventual, type Path, type Step } from './reads.js';
import { isOpenToAll, relationOf } from './relations.js';
import { isHiddenIn, nullIfAny } from './screened.js';
import {
  bind,
  boundResource,
  constant,
  type Context,
  isNumber,
  type Kind,
  type LinkAtHand,
  momentAt,
  type Scalar,
  type Target,
  type Value,
} from './value.js';

/** Types of one store that share one field. */
interface Holders {
  name: string;
  field: Field;
  types: [ResourceType, ...ResourceType[]];
}

const MAX_PINS = 3;
const NOW = sql.lit(Number.MAX_SAFE_INTEGER);

const coalesce = (values: Sql[]): Sql => (values.length === 1 ? sql.join(values) : sql`coalesce(${sql.join(values)})`);

function holdersOf(types: ResourceType[], written: string): Holders[] {
  const having = types.filter((type) => type.field(written));
  return [...Map.groupBy(having, (type) => type.field(written))].flatMap(([field, sharing]) =>
    [...Map.groupBy(sharing, ({ store }) => store).values()].map((group) => {
      const own = group as Holders['types'];
      return { name: own[0].nameOf(written), field: field as Field, types: own };
    }),
  );
}

/** Where the types disagree on a field's kind, it is read as JSON. */
function sharedKind(holders: Holders[]): Kind {
  const kinds = [...new Set(holders.map(({ field }) => kindOf(field)))];
  if (kinds.length > 1) return kinds.every(isNumber) ? 'decimal' : 'json';
  return kinds[0] ?? 'null';
}

/** Reads something from the row that a ref names, which is null unless the row is of one of the holders. */
function lookUp(
  context: Context,
  ref: Scalar,
  holders: Holders[],
  read: (resource: Scalar, holder: Holders) => Sql,
): Sql {
  const { row, position, paths = [], pins } = ref.target ?? {};
  if (row !== undefined) return coalesce(holders.map((holder) => read(ref, holder)));
  const inRow = (named: Sql, then: Sql | undefined, holder: Holders): Sql => {
    const [alias, { store }] = [context.alias(), holder.types[0]];
    const { field } = holder;
    const type = isDeclared(field) ? context.catalog.require(field.owner) : holder.types[0];
    const found = sql`(select ${read(boundResource(alias, type, { paths, pins, position: then }), holder)}
      from ${rowNamedBy(alias, holder.types, momentAt(context, then), named)})`;
    const blank = store.blank?.('')[holder.name] ?? null;
    if (blank === null) return found;
    const otherwise =
      typeof blank === 'number'
        ? sql`0`
        : sql`${sql.lit(blank as string)} || ${holder.name === '_type' ? sql`''` : idIn(named)}`;
    return sql`coalesce(${found}, case when ${rootIn(named)} = ${sql.lit(store.name)} then ${otherwise} end)`;
  };
  return bind(context, ref, (named) => {
    const at = (then?: Sql): Sql => coalesce(holders.map((holder) => inRow(named, then, holder)));
    return position ? bind(context, { kind: 'integer', sql: position }, at) : at();
  });
}

/** The paths to the target of a stored ref field. */
function pathsAlong(context: Context, paths: Path[], { field }: Holders): Path[] {
  // What a pinned ref shows is past, and never changes.
  if (isPinned(field)) return [];
  const reference = context.catalog.references.find((candidate) => candidate.field === field);
  const back: Step['back'] =
    reference &&
    ((end) => {
      const row = context.alias();
      const { from, where } = referrersOf(row, reference, context, end);
      return sql`select ${reference.holder.store.sqlOf(row, '_ref')} as ref from ${from} where ${allOf(where)}`;
    });
  const step = { back, reachesNew: !isDeclared(field) || (field.spec.kind === 'ref' && field.spec.loose) };
  return paths.map((path) => [...path, step]);
}

/** A pinned ref takes everything behind it back to the position at which it was set. */
function momentOf(context: Context, ref: Scalar, holders: Holders[]): Pick<Target, 'position' | 'pins'> {
  const { position, pins = 0 } = ref.target ?? {};
  const pinned = holders.filter(({ field }) => isPinned(field));
  if (pinned.length === 0) return { position, pins };
  if (pins >= MAX_PINS) refuse(`a path may follow ${MAX_PINS} pinned refs`);
  const pin = lookUp(
    context,
    ref,
    pinned,
    ({ target }, { field }) =>
      sql`(${sql.id(target?.row ?? '', '_values')} ->> ${sql.lit(isDeclared(field) ? pinKeyOf(field.key) : '')})::bigint`,
  );
  return { position: sql`coalesce(${pin}, ${position ?? NOW})`, pins: pins + 1 };
}

function typesNamedBy({ catalog }: Context, fields: Field[]): ResourceType[] | undefined {
  return fields.every(({ to }) => to)
    ? fields.flatMap(({ to = [] }) => to.flatMap((name) => catalog.find(name) ?? []))
    : undefined;
}

/** A computed field's value, and the conditions under which it is hidden: by itself, or by what it reads. */
function workOut(context: Context, field: ComputedField, resource: Scalar): { result: Scalar; hiding: Sql[] } {
  const hiding = isHiddenIn(context, resource.target?.row ?? '', field);
  return { result: expressionOf(context.screen ? context.fork({ taints: hiding }) : context, field, resource), hiding };
}

/** `known` has the conditions of the fields that were worked out in the row at hand. Twice would be exponential. */
function noteTaint(context: Context, ref: Scalar, holders: Holders[], known: Map<Field, Sql[]>): void {
  const hideable = context.taints ? holders.filter(({ field }) => mayBeHidden(context, field)) : [];
  if (hideable.length === 0) return;
  const isHidden = lookUp(context, ref, hideable, (resource, { field }) =>
    anyOf(
      isComputed(field)
        ? (known.get(field) ?? workOut(context, field, resource).hiding)
        : isHiddenIn(context, resource.target?.row ?? '', field as DeclaredField),
    ),
  );
  context.taints?.push(isHidden);
}

function fieldOf(context: Context, ref: Scalar, holders: Holders[]): Value {
  const kind = sharedKind(holders);
  const { row, paths = [], position } = ref.target ?? {};
  const isExpanded = (field: Field): boolean =>
    isComputed(field) && (position !== undefined || isWorkedOut(context, field));
  const targetPaths: Path[] = [];
  const hidingAtHand = new Map<Field, Sql[]>();

  const value = lookUp(context, ref, holders, (resource, holder) => {
    const { name, field, types } = holder;
    for (const path of paths) context.reads.all.push({ path, types, field: name });
    if (isComputed(field) && isExpanded(field)) {
      const { result, hiding } = workOut(context, field, resource);
      if (row !== undefined) hidingAtHand.set(field, hiding);
      targetPaths.push(...(result.target?.paths ?? []));
      return nullIfAny(hiding, expect(context, inFieldForm(field, result), kind).sql);
    }
    noteEventual(context, types[0]);
    // A part's stamps are its owner's, and change without a revision of the part.
    if (field.derive && /^_(version|updated)/.test(name)) context.reads.untraceable.add(name);
    if (field.kind === 'ref') targetPaths.push(...pathsAlong(context, paths, holder));
    const stored = valueInRow(context, resource.target?.row ?? '', types[0], name, field, resource.target?.position);
    // The screen has emptied the hidden values that were written, but not those that are computed.
    const hiding = isComputed(field) ? isHiddenIn(context, resource.target?.row ?? '', field) : [];
    return nullIfAny(hiding, expect(context, { kind: kindOf(field), sql: stored }, kind).sql);
  });
  noteTaint(context, ref, holders, hidingAtHand);

  const [{ name, field, types }] = holders as [Holders];
  const fields = holders.map((holder) => holder.field);
  const isAtHand = row !== undefined && !isExpanded(field);
  const result: Scalar = {
    kind,
    sql: value,
    isSimple: isAtHand,
    isIndexed: row !== undefined && !position && isDeclared(field) && field.spec.index,
    ...(isAtHand && !position && indexesOf(context, row, types[0], name, field)),
  };
  if (name === '_ref') result.target = ref.target;
  else if (fields.every((one) => one.kind === 'ref')) {
    result.target = {
      types: typesNamedBy(context, fields),
      paths: boundedPaths(targetPaths),
      ...momentOf(context, ref, holders),
    };
  }
  return fields.every(({ multiple }) => multiple)
    ? listInJson(context, result, result.target ? 'ref' : 'text', result.target)
    : result;
}

const LINK_COLUMNS = {
  _createdAt: ['datetime', 'created_at'],
  _createdBy: ['ref', 'created_by'],
  start: ['date', 'start'],
  end: ['date', 'end'],
} as const;

/** A change to a link counts as one to the relation's members, so only a hop onwards has more to note. */
function memberOfLink(
  context: Context,
  { edge, definition, ownerIs, ownerPaths, position }: LinkAtHand,
  name: string,
): Value {
  const columns = Object.entries(LINK_COLUMNS).filter(
    ([, [kind]]) => kind !== 'date' || definition.spec.kind === 'period',
  );
  const builtIn = new Map(columns).get(name);
  const onwards = (step: Step, types?: ResourceType[]): Target => ({
    types,
    position,
    paths: ownerPaths.map((path) => [...path, step]),
  });
  if (builtIn) return { kind: builtIn[0], sql: sql.id(edge, builtIn[1]), isSimple: true, target: onwards({}) };

  const { link, key } = definition;
  const field = link.declaredFields.find((own) => own.name === link.nameOf(name));
  if (!field)
    refuse(
      `${name} is not a field of the link ${link.name}${suggest(name, [...link.fields.keys(), ...new Map(columns).keys()])}`,
    );
  const back = (end: Sql): Sql => sql`select ${sql.id('link', ownerIs)} as ref from ${edgesAt()} link
    where link.tenant || '' = ${context.tenant} and link.key = ${sql.lit(key)} and ${hasLinkValue('link', field.key, end)}`;
  const value = { kind: kindOf(field), sql: valueInJson(sql.id(edge, 'values'), field), isSimple: true };
  if (field.multiple) return listInJson(context, value, 'text');
  return { ...value, target: onwards({ back }, typesNamedBy(context, [field])) };
}

function memberOfRef(context: Context, ref: Scalar, name: string): Value {
  const { catalog } = context;
  const { row, link, position, paths = [] } = ref.target ?? {};
  const named = [...new Set(ref.target?.types ?? catalog.types)];
  if (name === '_link')
    return link
      ? { kind: 'json', sql: sql.id(link.edge, 'values'), link }
      : refuse('only an item of a stored relation has _link');
  const describing = catalog.describedBy(name);
  if (describing) {
    const prefix = `${describing.name}/`;
    const step = {
      back: (end: Sql): Sql => sql`select substr(${end}, ${sql.lit(prefix.length + 1)}) as ref`,
      reachesNew: true,
    };
    const target = { types: [describing], position, paths: paths.map((path) => [...path, step]) };
    return { kind: 'ref', sql: sql`(${sql.lit(prefix)} || ${ref.sql})`, target };
  }

  if (named.length === 0) refuse(`${name} cannot be read through a choice between pinned refs; read it on each side`);
  const isOfSubtype = ref.target?.isMember && row !== undefined && !named.some((type) => type.hasMember(name));
  if (isOfSubtype) return memberOfRef(context, { ...ref, target: { ...ref.target, row: undefined } }, name);
  // Through a ref, a subtype's names are there too, and null for the rest of the family.
  const types = row === undefined ? named.flatMap((type) => (type.hasMember(name) ? [type] : type.family)) : named;
  const having = types.filter((type) => type.relations.has(name));
  // A built-in name that every type has, such as `comments`, gives way to a field that one of them declares.
  const isDeclaredField =
    ref.target?.types && types.some((type) => type.declaredFields.some((field) => field.name === name));
  const related = isDeclaredField ? having.filter((type) => !isOpenToAll(type.relations.get(name))) : having;
  const all = holdersOf(
    types.filter((type) => !related.includes(type)),
    name,
  );
  // `order.weight` may add up `item.weight`, though an item could be anything, an order too.
  const others = all.filter(
    ({ field }) => !isDeclared(field) || !context.expanding.includes(`${field.owner}.${field.name}`),
  );
  const holders = !ref.target?.types && others.length > 0 ? others : all;
  // A ref to anything most likely means the model's field, where a built-in type has something else by that name.
  const declared = ref.target?.types ? [] : holders.filter(({ field }) => isDeclared(field));
  if (related.length > 0 && declared.length === 0) return relationOf(context, ref, related, name);
  if (declared.length > 0 && sharedKind(holders) === 'json') return fieldOf(context, ref, declared);
  if (holders.length > 0) return fieldOf(context, ref, holders);
  const subject = ref.target?.types?.map((type) => type.name).join(' or ') ?? 'any type';
  return refuse(
    `${name} is not a field or relation of ${subject}${suggest(
      name,
      types.flatMap((type) => type.memberNames),
    )}`,
  );
}

export function memberOf(context: Context, value: Value, name: string): Value {
  if (value.kind === 'ref') return memberOfRef(context, value, name);
  if (value.kind !== 'json')
    return refuse(
      value.kind === 'list' ? `a list has no ${name}; use map(x, x.${name})` : `${value.kind} has no ${name}`,
    );
  if (value.link) return memberOfLink(context, value.link, name);
  return { kind: 'json', sql: sql`nullif(${value.sql} -> ${constant('text', name).sql}, 'null')` };
}
