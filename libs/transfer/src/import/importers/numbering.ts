import type { ResourceType } from '#catalog';
import { Problem } from '#common';
import type { Writing } from '#fields';
import type { Values } from '../importer.js';
import { sight } from '../sighting.js';
import { isGiven } from './declared-fields.js';

/** Relata numbers a new record. Another number than the file's would be a silent change, so it is refused. */
export async function confirmNumbers(writing: Writing, type: ResourceType, ref: string, values: Values): Promise<void> {
  const given = type.declaredFields.filter(({ kind, name }) => kind === 'sequence' && isGiven(values[name]));
  const seen = given.length > 0 ? await sight(writing, ref) : undefined;
  for (const { name } of given) {
    if (seen?.resource[name] === values[name]) continue;
    const drawn = seen?.resource[name];
    const instead = typeof drawn === 'number' ? `, and would give this record ${drawn}` : '';
    throw Problem.invalid(
      name,
      `is a sequence, which Relata numbers${instead}; accept new numbers with ignore=${name}`,
    );
  }
}
