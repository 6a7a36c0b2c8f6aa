import { LRUCache } from 'lru-cache';
import type { Conductor } from '#commands';
import type { InputError } from '#common';
import type { Entry, Mention } from '../importer.js';
import { faultsIn, placeError, type RowError } from '../row-errors.js';
import { refsIn, refusalOf, sight } from '../sighting.js';
import type { Stage, Staged } from '../staging/stage.js';

/** What only the stored data can tell about a row. */
export interface Doubt {
  entry: Entry;
  mentions: Mention[];
  missing: string[];
}

const keyOf = ({ field, given }: Mention): string => JSON.stringify([field.to, field.key, given]);

/** Before a large file is written: finds refs that lead nowhere, and new rows that lack a required value. */
export class RefChecker {
  private readonly sound = new LRUCache<string, true>({
    max: 50_000,
    maxSize: 4 * 2 ** 20,
    sizeCalculation: (_, key) => key.length,
  });

  constructor(private readonly stage: Stage) {}

  doubtsIn(batch: Staged[]): Doubt[] {
    const { stage } = this;
    const isOpen = (mention: Mention): boolean =>
      !this.sound.get(keyOf(mention)) && stage.targetOf(mention) === undefined;
    return batch
      .filter(({ index }) => !stage.bad.has(index))
      .map(({ entry }) => ({
        entry,
        mentions: stage.importer.mentionsOf(entry).filter(isOpen),
        missing: stage.importer.missingIn(entry),
      }))
      .filter(({ mentions, missing }) => mentions.length + missing.length > 0);
  }

  async settle(doubts: Doubt[], conductor: Conductor): Promise<RowError[]> {
    const { work, catalog } = conductor;
    await work.preload(
      doubts.flatMap(({ entry, mentions, missing }) => [
        ...(missing.length > 0 ? catalog.streamsOf(this.stage.importer.subjectOf(entry) ?? '') : []),
        ...mentions.flatMap(({ field, given }) => refsIn(catalog, field, given)),
      ]),
    );
    const errors: RowError[] = [];
    for (const doubt of doubts) {
      await work.breathe();
      for (const fault of await this.faultsOf(doubt, conductor))
        errors.push(placeError(this.stage.headers, doubt.entry, fault));
    }
    return errors;
  }

  private async faultsOf({ entry, mentions, missing }: Doubt, conductor: Conductor): Promise<InputError[]> {
    const { importer } = this.stage;
    const subject = importer.subjectOf(entry) ?? '';
    const isNew = missing.length > 0 && !(await sight(conductor, subject));
    const faults = isNew ? missing.map((path) => ({ path, message: 'is required' })) : [];
    for (const mention of mentions) {
      const refusal = this.sound.has(keyOf(mention)) ? undefined : await refusalOf(conductor, mention);
      if (!refusal) {
        this.sound.set(keyOf(mention), true);
        continue;
      }
      // A resource may keep a ref that it could not be given now.
      const shown = JSON.stringify(
        (await sight(conductor, subject))?.resource[mention.path.split('.')[0] ?? ''] ?? null,
      );
      if (!refsIn(conductor.catalog, mention.field, mention.given).some((ref) => shown.includes(JSON.stringify(ref))))
        faults.push(...faultsIn(refusal, importer));
    }
    return faults;
  }
}
