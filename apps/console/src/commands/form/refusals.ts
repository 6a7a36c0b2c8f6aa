import { isProblem } from 'relata/client';
import { isWithin } from './draft.js';

/** Finds the inputs that a refusal is about. `texts` has what each held, by path. */
export function faultsOfRefusal(error: unknown, texts: ReadonlyMap<string, string>): Map<string, string> {
  const faults = new Map<string, string>();
  if (!isProblem(error)) return faults;
  const innermostFirst = [...texts.keys()].sort((one, other) => other.length - one.length);
  for (const { path = '', message } of error.errors) {
    const place = innermostFirst.find((outer) => isWithin(path, outer));
    // Within an input of JSON, the rest of the path says where.
    if (place) faults.set(place, `${path.slice(place.length + 1)} ${message}`.trim());
  }
  for (const [path, text] of texts) {
    const isNamed = text !== '' && error.message.startsWith(`${text} `);
    if (isNamed && (error.code === 'unknown-reference' || error.code === 'not-found')) faults.set(path, error.message);
    if (error.code === 'already-exists' && path === 'id') faults.set(path, 'is taken');
    if (error.code === 'version-conflict' && path === 'expectedVersion') faults.set(path, 'is not the present version');
  }
  return faults;
}
