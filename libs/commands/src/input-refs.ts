import type { Catalog } from '#catalog';
import { Problem, suggest, typeOf } from '#common';
import type { UnitOfWork } from '#event-store';
import type { Permit } from '#permissions';

/** A place in an input that holds a ref. */
export interface RefSlot {
  holder: Record<string, unknown>;
  name: string;
  given: string;
}

function slotsAt(value: unknown, [step, ...rest]: string[]): RefSlot[] {
  if (typeof value !== 'object' || value === null || step === undefined) return [];
  const holder = value as Record<string, unknown>;
  return (step === '*' ? Object.keys(holder) : [step]).flatMap((name) => {
    const given = holder[name];
    return typeof given === 'string' && rest.length === 0 ? { holder, name, given } : slotsAt(given, rest);
  });
}

export function refSlotsOf(input: unknown, paths: string[] = []): RefSlot[] {
  return paths.flatMap((path) => slotsAt(input, path.split('.')));
}

/** Checks that each ref exists, and writes it back as it is stored. A second run starts from what was given. */
export async function resolveSlots(
  slots: RefSlot[],
  work: UnitOfWork,
  catalog: Catalog,
  permit?: Permit,
): Promise<void> {
  const unreadable = permit && new Set(await permit.unreadable(slots.map(({ given }) => given)));
  for (const { holder, name, given } of slots) {
    holder[name] = given;
    const type = typeOf(given);
    // A key is no record, and an actor need not be declared.
    const isActor = given === work.actor;
    if (isActor && type === 'key') continue;
    if (catalog.find(type)) {
      const found = unreadable?.has(given) ? undefined : await catalog.locate(given, work);
      if (found?.row._deletedAt !== null)
        throw new Problem('unknown-reference', `${given} ${found ? 'is deleted' : 'does not exist'}.`);
      holder[name] = found.row._ref;
    } else if (catalog.model.strict && !isActor) {
      const known = catalog.types.map((candidate) => candidate.name);
      throw new Problem(
        'unknown-reference',
        `The model is strict, and has no type ${type}${suggest(type, known) || '.'}`,
      );
    }
  }
}
