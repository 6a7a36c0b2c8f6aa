import { sql } from 'kysely';
import { type DeclaredField, isComputed, isOfType, type ResourceType } from '#catalog';
import type { Sql } from '#database';
import { memberOf } from './members.js';
import { boundResource, type Context, type Scalar, scalar } from './value.js';

/** A value as `_values` would hold it, where a decimal is text. */
export function asStored(key: string, { kind, sql: value }: Scalar): Sql {
  return sql`jsonb_build_object(${sql.lit(key)}, ${value}${sql.raw(kind === 'decimal' ? '::text' : '')})`;
}

/** A select list that gives a `Row` of one of these types, with the wanted computed fields among its values. */
export function selectRow(
  context: Context,
  row: string,
  types: ResourceType[],
  position?: Sql,
  isWanted: (field: DeclaredField) => boolean = () => true,
): Sql {
  const fields = new Set(
    types.flatMap(({ family }) => family).flatMap(({ declaredFields }) => declaredFields.filter(isComputed)),
  );
  const computed = [...fields].filter(isWanted).map((field) => {
    const owner = context.catalog.require(field.owner);
    const value = scalar(memberOf(context, boundResource(row, owner, { position }), field.name));
    return sql`case when ${isOfType(row, [owner])} then ${asStored(field.key, value)} else '{}' end`;
  });
  return (types[0] as ResourceType).store.select(
    row,
    position,
    sql.join([sql.id(row, '_values'), ...computed], sql` || `),
  );
}
