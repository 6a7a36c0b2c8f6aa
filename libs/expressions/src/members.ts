import { sql } from 'kysely';
import { type Field, isDeclared, isNamedBy, isPinned, pinKeyOf, PINS_IN_A_ROW, type ResourceType } from '#catalog';
import { suggest } from '#common';
import type { Sql } from '#database';
import { expect } from './coercion.js';
import { refuse } from './expression-error.js';
import { indexesOf, kindOf, valueInPin, valueInRow } from './fields.js';
import { listInJson } from './lists.js';
import { relationOf } from './relations.js';
import { bind, constant, type Context, isNumber, type Kind, type Scalar, type Target, type Value } from './value.js';

/** Types that share one field. */
interface Holders {
  name: string;
  field: Field;
  types: [ResourceType, ...ResourceType[]];
}

const coalesce = (values: Sql[]): Sql => (values.length === 1 ? sql.join(values) : sql`coalesce(${sql.join(values)})`);

function holdersOf(types: ResourceType[], written: string): Holders[] {
  const byField = new Map<Field, Holders>();
  for (const type of types) {
    const field = type.field(written);
    if (field && !byField.get(field)?.types.push(type))
      byField.set(field, { name: type.nameOf(written), field, types: [type] });
  }
  // Reserved fields are shared between stores too, and each store needs its own lookup.
  return [...byField.values()].flatMap((holders) =>
    [...Map.groupBy(holders.types, ({ store }) => store).values()].map((group) => ({
      ...holders,
      types: group as Holders['types'],
    })),
  );
}

/** Where the types disagree on a field's kind, it is read as JSON. */
function sharedKind(holders: Holders[]): Kind {
  const kinds = [...new Set(holders.map(({ field }) => kindOf(field)))];
  if (kinds.length > 1) return kinds.every(isNumber) ? 'decimal' : 'json';
  return kinds[0] ?? 'null';
}

/** Reads something from the row that a ref names, which is null unless the row is of one of the holders. */
function lookUp(context: Context, ref: Scalar, holders: Holders[], read: (row: string, holder: Holders) => Sql): Sql {
  const bound = ref.target?.row;
  if (bound !== undefined) return coalesce(holders.map((holder) => read(bound, holder)));
  return bind(context, ref, (named) =>
    coalesce(
      holders.map((holder) => {
        const [row, { store }] = [context.alias(), holder.types[0]];
        const found = sql`(select ${read(row, holder)} from ${store.entity.table} ${sql.id(row)}
          where ${isNamedBy(row, holder.types, context.tenant, named)})`;
        const hasBlank = typeof store.blank?.('')[holder.name] === 'number';
        return hasBlank
          ? sql`coalesce(${found}, case when starts_with(${named}, ${sql.lit(`${store.name}/`)}) then '0'::numeric end)`
          : found;
      }),
    ),
  );
}

function lookUpOrFrozen(context: Context, ref: Scalar, current: Sql, frozen: (pin: Sql) => Sql): Sql {
  const pin = ref.target?.pin;
  if (!pin) return current;
  return bind(
    context,
    { kind: 'json', sql: pin.sql },
    (copy) => sql`(case when ${copy} is null then ${current} else ${frozen(copy)} end)`,
  );
}

function pinOf(context: Context, ref: Scalar, holders: Holders[]): Target['pin'] {
  const pinned = holders.filter(({ field }) => isPinned(field));
  if (pinned.length === 0) return undefined;
  const depth = (ref.target?.pin?.depth ?? 0) + 1;
  if (depth > PINS_IN_A_ROW) refuse(`a path may follow ${PINS_IN_A_ROW} pinned refs in a row`);
  const inValues = (values: Sql, { field }: Holders): Sql =>
    sql`(${values} -> ${sql.lit(isDeclared(field) ? pinKeyOf(field.key) : '')})`;
  const current = lookUp(context, ref, pinned, (row, holder) => inValues(sql.id(row, '_values'), holder));
  const frozen = (pin: Sql): Sql => coalesce(pinned.map((holder) => inValues(sql`(${pin} -> '_values')`, holder)));
  return { depth, sql: lookUpOrFrozen(context, ref, current, frozen) };
}

function targetOf(context: Context, ref: Scalar, holders: Holders[]): Target {
  const { catalog } = context;
  const { paths, pin } = ref.target ?? {};
  if (holders.every(({ name }) => name === '_ref')) return ref.target ?? {};
  const references = holders.map(({ field }) => catalog.references.find((reference) => reference.field === field));
  const steps = references.flatMap((reference) => (reference ? [{ reference, isReverse: false }] : []));
  const isTraceable = !pin && steps.length === references.length;
  return {
    types: holders.every(({ field }) => field.to)
      ? holders.flatMap(({ field }) => field.to?.flatMap((to) => catalog.find(to) ?? []) ?? [])
      : undefined,
    pin: pinOf(context, ref, holders),
    paths: isTraceable ? paths?.flatMap((path) => steps.map((step) => [...path, step])) : undefined,
  };
}

function fieldOf(context: Context, ref: Scalar, holders: Holders[]): Value {
  const kind = sharedKind(holders);
  const asKind = (value: Sql, { field }: Holders): Sql =>
    expect(context, { kind: kindOf(field), sql: value }, kind).sql;
  const current = lookUp(context, ref, holders, (row, holder) =>
    asKind(valueInRow(row, holder.types[0], holder.name, holder.field), holder),
  );
  const frozen = (pin: Sql): Sql =>
    coalesce(holders.map((holder) => asKind(valueInPin(pin, holder.name, holder.field), holder)));

  const { row, paths } = ref.target ?? {};
  for (const { name, types, field } of holders) {
    if (!paths || types[0].store.blank || (field.derive && name !== '_ref')) context.reads.untraceable.add(name);
    for (const path of paths ?? []) context.reads.all.push({ path, types, field: name });
  }

  const [{ name, field, types }] = holders as [Holders];
  const value: Scalar = {
    kind,
    sql: lookUpOrFrozen(context, ref, current, frozen),
    isSimple: row !== undefined,
    target: holders.every((holder) => holder.field.kind === 'ref') ? targetOf(context, ref, holders) : undefined,
    ...(row !== undefined && indexesOf(row, types[0], name, field)),
  };
  if (!holders.every((holder) => holder.field.multiple)) return value;
  return listInJson(context, value, value.target ? 'ref' : 'text', value.target);
}

function memberOfRef(context: Context, ref: Scalar, name: string): Value {
  const { catalog } = context;
  const describing = catalog.describedBy(name);
  if (describing) {
    return {
      kind: 'ref',
      sql: sql`(${sql.lit(`${describing.name}/`)} || ${ref.sql})`,
      target: { types: [describing] },
    };
  }

  const { types: named = catalog.types, row } = ref.target ?? {};
  if (named.length === 0) refuse(`${name} cannot be read through a choice between pinned refs; read it on each side`);
  // Through a ref, a subtype's names are there too, and null for the rest of the family.
  const isDirect = row !== undefined || named.every((type) => type.hasMember(name));
  const types = isDirect ? named : named.flatMap((type) => (type.hasMember(name) ? [type] : type.family));
  const related = types.filter((type) => type.relations.has(name));
  const holders = holdersOf(
    types.filter((type) => !related.includes(type)),
    name,
  );
  const isFieldFirst = holders.some(({ field }) => isDeclared(field)) && !ref.target?.types;
  if (related.length > 0 && !isFieldFirst) return relationOf(context, ref, related, name);

  // A ref to anything most likely means the model's field, if a built-in type has one of another kind.
  const declared = holders.filter(({ field }) => isDeclared(field));
  if (isFieldFirst && sharedKind(holders) === 'json') return fieldOf(context, ref, declared);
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
  if (value.kind === 'json')
    return { kind: 'json', sql: sql`nullif(${value.sql} -> ${constant('text', name).sql}, 'null')` };
  return refuse(
    value.kind === 'list' ? `a list has no ${name}; use map(x, x.${name})` : `${value.kind} has no ${name}`,
  );
}
