import { sql } from 'kysely';
import { type DeclaredField, hasKey, keyIn, pinKeyOf, type ResourceType } from '#catalog';
import { idOf, Problem, suggest } from '#common';
import type { Sql } from '#database';
import { GivenFields, inputSchemaOf, refIn } from '#fields';
import type { Reading } from './reading.js';
import { loadRows } from './row-loader.js';

function parseFields(json: string): Record<string, unknown> {
  try {
    return GivenFields.parse(JSON.parse(json));
  } catch {
    throw Problem.invalidQuery('ownerFields', 'must be a JSON object of field names and values');
  }
}

/** A value that its field would refuse counts as unset, since a form may be half filled in. */
async function storedForm(reading: Reading, field: DeclaredField, given: unknown): Promise<unknown> {
  const { data = null } = inputSchemaOf(field).safeParse(given);
  if (field.kind !== 'ref') return data;
  const ref = typeof data === 'string' ? refIn(reading.catalog, field, data) : undefined;
  return ref === undefined ? null : reading.storedRef(ref);
}

/** A table of one row: a record as it would be with some values changed, or a new one with its defaults. */
export async function unsavedRow(reading: Reading, type: ResourceType, named?: string, json = '{}'): Promise<Sql> {
  const ref = named && (await reading.storedRef(named));
  const [stored] = ref ? (await loadRows(reading, [{ ref }])).values() : [];
  if (stored && !reading.catalog.find(stored._type)?.isA(type.name))
    throw Problem.invalidQuery('owner', `must be a ${type.name}, and ${stored._ref} is a ${stored._type}`);

  const values = new Map<string, unknown>(Object.entries(stored?._values ?? {}));
  const defaults = type.writtenFields.flatMap(({ name, spec }): [string, unknown][] =>
    !stored && 'default' in spec ? [[name, spec.default]] : [],
  );
  for (const [name, given] of [...defaults, ...Object.entries(parseFields(json))]) {
    const field = type.writtenFields.find((own) => own.name === type.nameOf(name));
    if (!field)
      throw Problem.invalidQuery('ownerFields', `${type.name} takes no ${name}${suggest(name, type.fields.keys())}`);
    const value = await storedForm(reading, field, given);
    if (value !== values.get(field.key)) values.delete(pinKeyOf(field.key));
    values.set(field.key, value);
  }

  const { tenant } = reading;
  const id = ref ? idOf(ref) : '';
  const columns = { tenant, id, root: type.root ?? type.name, _type: type.name };
  const changed = JSON.stringify({ ...(!stored && columns), _values: Object.fromEntries(values) });
  const isStored = stored ? hasKey('stored', type.store, keyIn(sql`${tenant}`, sql`${stored._ref}::text`)) : sql`false`;
  return sql`jsonb_populate_record((select stored from ${type.store.entity.table} stored where ${isStored}), ${changed}::jsonb)`;
}
