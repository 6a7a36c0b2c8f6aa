import { sql } from 'kysely';
import {
  type Catalog,
  type DeclaredField,
  declaredValue,
  ERASED_KEY,
  isPersonal,
  pinKeyOf,
  type ResourceType,
  rowNamedBy,
} from '#catalog';
import { allOf, anyOf, type Sql } from '#database';
import { boundsOf, isLoose, targetTypesOf } from '#fields';

/** How many records a refusal names for each cause. */
export const NAMED_RECORDS = 5;

/** A way in which the stored row `item` can fail a field. */
export interface Breach {
  message: string;
  when: Sql;
}

/** The condition that an erasure cannot have emptied a field of the row `item`. */
function isIntact(field: DeclaredField): Sql | false {
  return (
    isPersonal(field) &&
    sql`(item._values -> ${sql.lit(field.key)} is not null or item._values -> ${sql.lit(ERASED_KEY)} is null)`
  );
}

function choiceBreach(type: ResourceType, field: DeclaredField): Breach[] {
  const { spec } = field;
  if (spec.kind !== 'choice') return [];
  const options = sql`${JSON.stringify(spec.options)}::jsonb`;
  const by = spec.by === undefined ? undefined : (type.field(spec.by) as DeclaredField);
  const allowed = by ? sql`coalesce(${options} -> (item._values ->> ${sql.lit(by.key)}), '[]')` : options;
  return [
    {
      message: 'have a value that is not among its options',
      when: allOf([sql`not ${allowed} @> (item._values -> ${sql.lit(field.key)})`, by !== undefined && isIntact(by)]),
    },
  ];
}

function refBreaches(catalog: Catalog, field: DeclaredField): Breach[] {
  const { spec } = field;
  if (spec.kind !== 'ref') return [];
  const ref = declaredValue('item', field);
  const types = targetTypesOf(catalog, field);
  const isThere = (type: ResourceType): Sql => {
    if (type.store.blank) return sql`starts_with(${ref}, ${sql.lit(`${type.name}/`)})`;
    const mustBeLive = type.isDeclared && spec.onDelete !== 'keep' && !spec.pinned;
    return sql`exists(select from ${rowNamedBy('target', [type], { tenant: sql`item.tenant` }, ref)} where ${allOf([mustBeLive && sql`target._deleted_at is null`])})`;
  };
  const roots = types.flatMap((type) => type.roots).map((root) => sql`starts_with(${ref}, ${sql.lit(`${root}/`)})`);
  const fits = anyOf(isLoose(field) ? roots : types.map(isThere));
  const unpinned = sql`item._values -> ${sql.lit(pinKeyOf(field.key))} is null`;
  return [
    {
      message: `refer to something that is not a live ${types.map(({ name }) => name).join(' or ')}`,
      when: sql`${ref} is not null and not (${fits})`,
    },
    ...(spec.pinned
      ? [
          {
            message: 'were set without a pin, so the ref cannot become pinned',
            when: sql`${ref} is not null and ${unpinned}`,
          },
        ]
      : []),
  ];
}

/** Says in SQL what `FieldWriter` checks for one record, so that a new model can check all of them in one scan. */
export function breachesOf(catalog: Catalog, type: ResourceType, field: DeclaredField): Breach[] {
  const { spec } = field;
  const value = declaredValue('item', field);
  const { min, max } = boundsOf(spec);
  const bound = (text: string): Sql =>
    spec.kind === 'date' || spec.kind === 'datetime' ? sql`${text}::text collate "C"` : sql`${text}::numeric`;
  const scale = spec.kind === 'integer' ? 0 : spec.kind === 'decimal' ? spec.scale : undefined;
  const maxLength = spec.kind === 'text' ? spec.maxLength : undefined;
  return [
    spec.required && {
      message: 'have no value, and it is required',
      when: allOf([sql`${value} is null`, isIntact(field)]),
    },
    min !== undefined && { message: `have a value below ${min}`, when: sql`${value} < ${bound(min)}` },
    max !== undefined && { message: `have a value above ${max}`, when: sql`${value} > ${bound(max)}` },
    scale !== undefined && {
      message: `have a value with more than ${scale} decimals`,
      when: sql`min_scale(${value}) > ${scale}`,
    },
    spec.kind === 'integer' && {
      message: 'have a value that is too large for an integer',
      when: sql`abs(${value}) > ${Number.MAX_SAFE_INTEGER}::numeric`,
    },
    maxLength !== undefined && {
      message: `have more than ${maxLength} characters`,
      when: sql`char_length(${value}) > ${maxLength}::bigint`,
    },
    ...choiceBreach(type, field),
    ...refBreaches(catalog, field),
  ].filter((breach) => typeof breach === 'object');
}
