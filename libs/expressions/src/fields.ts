import { sql } from 'kysely';
import {
  columnTypeOf,
  type Field,
  indexEntryOf,
  isDeclared,
  isLinkOf,
  LinkEntity,
  outputOf,
  type ResourceType,
} from '#catalog';
import type { Sql } from '#database';
import { storedValue } from './screened.js';
import type { Comparison, Context, Kind, Scalar } from './value.js';

/** A list is read as JSON first. */
export function kindOf({ kind, multiple }: Field): Kind {
  if (multiple) return 'json';
  if (kind === 'sequence') return 'integer';
  return kind === 'choice' ? 'text' : kind;
}

/** A field's value in the row with the given alias. */
export function valueInRow(
  context: Context,
  row: string,
  { store }: ResourceType,
  name: string,
  field: Field,
  position?: Sql,
): Sql {
  if (isDeclared(field)) return storedValue(context, row, field);
  const stored = store.sqlOf(row, name, position);
  switch (columnTypeOf(field)) {
    case 'integer':
    case 'decimal':
      return sql`(${stored}::numeric)`;
    case 'json':
      return sql`(${stored}::jsonb)`;
    default:
      return outputOf(field, stored);
  }
}

function compared(entry: Sql, comparison: Comparison, constants: Sql[]): Sql {
  if (constants.length > 1) return sql`${entry} in (${sql.join(constants)})`;
  // An entry may hold only the start of its text, so a bound has to include its equals.
  return sql`${entry} ${sql.raw(comparison.replace(/^[<>]$/, '$&='))} ${constants[0]}`;
}

/** How indexes can serve comparisons and sorts on a field of a row. */
export function indexesOf(
  context: Context,
  row: string,
  holder: ResourceType,
  name: string,
  field: Field,
): Pick<Scalar, 'narrow' | 'indexEntry' | 'isNeverNull'> {
  if (field.multiple || field.derive) return {};
  if (!isDeclared(field)) {
    if (name !== 'id' && field.kind !== 'ref') return {};
    const column = holder.store.sqlOf(row, name);
    return { isNeverNull: !field.nullable, narrow: (comparison, constants) => compared(column, comparison, constants) };
  }
  // An index knows the hidden values, and would choose by them which rows an overflow meets.
  if (context.screen?.mayHide(field)) return {};
  if (field.spec.index) {
    const indexEntry = indexEntryOf(field, storedValue(context, row, field));
    return {
      indexEntry,
      narrow: (comparison, constants) =>
        compared(
          indexEntry,
          comparison,
          constants.map((value) => indexEntryOf(field, value)),
        ),
    };
  }
  if (field.kind !== 'ref') return {};
  const isLinked = (targets: Sql[]): Sql => sql`exists(
    select from ${LinkEntity.table} link
    where ${isLinkOf('link', holder, field, sql.id(row, 'tenant'), targets.length > 1 ? sql`any(array[${sql.join(targets)}])` : sql.join(targets))}
      and link.id = ${sql.id(row, 'id')})`;
  return { narrow: (comparison, targets) => (comparison === '=' ? isLinked(targets) : undefined) };
}
