import { sql } from 'kysely';
import {
  type Catalog,
  type DeclaredField,
  type DeclaredRelation,
  edgeChangesOf,
  edgesAt,
  memberTypesOf,
  type ResourceType,
} from '#catalog';
import type { Conductor } from '#commands';
import { type InputError, IsoDate, type Json, Problem } from '#common';
import { resolveRef } from '#fields';
import type { Entry, Importer, Key, Mention, Outcome, Slot } from '../importer.js';
import { refTo } from '../sighting.js';
import {
  declaredSlotsOf,
  faultsAgainst,
  faultsOfFields,
  fieldsToSend,
  isGiven,
  lookupsOf,
  mentionsInFields,
  skippedSlots,
} from './declared-fields.js';
import { endColumnsOf, PERIOD_COLUMNS } from '../../pairs.js';

interface Ends {
  from: string;
  relation: string;
  to: string;
}

/** Rows that each link two records. Links that the file does not have stay. */
export class LinkImporter implements Importer {
  readonly slots: Slot[];
  /** The slots of the two ends. */
  readonly ends: [from: string, to: string];
  readonly rankOf: Importer['rankOf'];
  private readonly endFields: [DeclaredField, DeclaredField];
  private readonly link: ResourceType;
  private readonly isPeriod: boolean;

  constructor(
    catalog: Catalog,
    type: ResourceType,
    private readonly name: string,
    private readonly relation: DeclaredRelation,
  ) {
    const { link, spec } = relation.definition;
    const sides = [[type], memberTypesOf(relation)] as const;
    this.link = link;
    this.isPeriod = spec.kind === 'period';
    this.ends = endColumnsOf(link);
    this.endFields = [refTo(type.name), refTo(...sides[1].map((target) => target.name))];
    this.slots = [
      ...this.ends.map((end, at): Slot => ({ name: end, kind: 'text', lookups: lookupsOf([...(sides[at] ?? [])]) })),
      ...(this.isPeriod ? PERIOD_COLUMNS.map((day): Slot => ({ name: day, kind: 'date' })) : []),
      ...declaredSlotsOf(catalog, link),
      ...skippedSlots(['_createdAt', '_createdBy']),
    ];
    // A period is open until it is ended, so it must come before the later ones.
    if (this.isPeriod)
      this.rankOf = ({ values: { start } }) => (typeof start === 'string' ? Date.parse(start) : undefined);
  }

  faultsOf({ values }: Entry): InputError[] {
    const days = this.isPeriod ? PERIOD_COLUMNS.filter((day) => isGiven(values[day])) : [];
    return [
      ...this.ends.filter((end) => !isGiven(values[end])).map((path) => ({ path, message: 'is required' })),
      ...days.flatMap((day) => faultsAgainst(IsoDate, values[day], day)),
      ...(days.join() === 'end' ? [{ path: 'start', message: 'is required for a period that has an end' }] : []),
      ...faultsOfFields(this.link, values),
    ];
  }

  /** A pair may come twice, but not with values, of which the last would win unseen. */
  keysOf({ values }: Entry): Key[] {
    if (!this.link.writtenFields.some(({ name }) => values[name] !== undefined)) return [];
    const text = JSON.stringify([...this.ends.map((end) => values[end]), this.isPeriod && values.start]);
    return [{ text, unique: { slot: this.ends[1], what: 'link' } }];
  }

  mentionsOf({ values }: Entry): Mention[] {
    return [
      ...this.ends.map((path, at) => ({
        path,
        field: this.endFields[at] as DeclaredField,
        given: values[path] as Json,
        isRequired: true,
      })),
      ...mentionsInFields(this.link, values),
    ];
  }

  subjectOf(): undefined {
    return undefined;
  }

  missingIn(): string[] {
    return [];
  }

  async write(entry: Entry, conductor: Conductor): Promise<Outcome> {
    const { values } = entry;
    const { work, catalog } = conductor;
    const [from, to] = this.ends;
    const ends: Ends = {
      from: (await resolveRef(conductor, this.endFields[0], values[from], from)).ref,
      relation: this.name,
      to: (await resolveRef(conductor, this.endFields[1], values[to], to)).ref,
    };
    const cleared = this.link.writtenFields.filter(
      ({ name, spec }) => values[name] === null && !spec.required && spec.kind !== 'sequence',
    );
    // With `fields`, even none, a link keeps its place in an ordered relation.
    const fields = {
      ...Object.fromEntries(cleared.map(({ name }) => [name, null])),
      ...fieldsToSend(catalog, this.link, values),
    };
    const earlier = work.changes.length;
    const start = this.isPeriod ? (values.start ?? undefined) : undefined;
    const needsEnding = typeof start === 'string' && (await this.needsEnding(conductor, ends, start, values.end));
    await conductor.send('Link', { ...ends, fields, start });
    const [linked] = work.changes.slice(earlier);
    if (needsEnding) await conductor.send('Unlink', { ...ends, end: values.end });

    if (work.changes.length === earlier) return 'unchanged';
    return linked && edgeChangesOf(linked)?.removed.length === 0 ? 'created' : 'updated';
  }

  /** `Link` and `Unlink` pick a period by its dates, and must not pick another than the row's. */
  private async needsEnding(
    { work }: Conductor,
    { from, to }: Ends,
    start: string,
    end: Json | undefined,
  ): Promise<boolean> {
    const { definition, isReverse } = this.relation;
    const [source, target] = isReverse ? [to, from] : [from, to];
    const periods = await (
      await work.sql()
    ).query(sql<{ start: string; end: string | null }>`
      select edge.start, edge.end from ${edgesAt()} edge
      where edge.tenant = ${work.tenant} and edge.key = ${definition.key} and edge.source = ${source} and edge.target = ${target}`);
    const own = periods.find((period) => period.start === start);
    if (!own && isGiven(end) && periods.some((period) => period.end === null))
      throw Problem.invalid('start', 'begins an ended period of two records that have an open one; end that first');
    if (own?.end && end !== undefined && (end === null || (end as string) > own.end))
      throw Problem.invalid('end', `would lengthen a period that ended on ${own.end}; add another period`);
    return isGiven(end) && own?.end !== end;
  }
}
