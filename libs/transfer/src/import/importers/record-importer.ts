import type { Catalog, DeclaredField, ResourceType } from '#catalog';
import type { Conductor } from '#commands';
import { Id, type InputError, type Json, Problem } from '#common';
import { targetTypesOf } from '#fields';
import type { Entry, Importer, Key, Mention, Outcome, Slot, Values } from '../importer.js';
import { refsIn, sight, type Sighting } from '../sighting.js';
import { nextRowId } from '../staging/row-ids.js';
import {
  declaredSlotsOf,
  faultsAgainst,
  faultsOfFields,
  fieldsToSend,
  isGiven,
  mentionsInFields,
  missingFields,
  skippedSlots,
} from './declared-fields.js';
import { confirmNumbers } from './numbering.js';
import { UniqueKey } from './unique-keys.js';

const OWN_SLOTS = ['id', '_type', '_deletedAt'];

/** Rows that create or update the records of a declared type and its subtypes. */
export class RecordImporter implements Importer {
  readonly slots: Slot[];
  readonly rankOf: Importer['rankOf'];
  private readonly uniques: UniqueKey[];
  /** The ref fields that may name a row of the file. */
  private readonly innerRefs: Set<DeclaredField>;

  constructor(
    private readonly catalog: Catalog,
    private readonly type: ResourceType,
  ) {
    const reserved = [...Object.keys(type.store.reserved), '_link', '_cut'].filter((name) => !OWN_SLOTS.includes(name));
    this.slots = [
      ...OWN_SLOTS.map((name): Slot => ({ name, kind: 'text' })),
      ...declaredSlotsOf(catalog, type),
      ...skippedSlots(reserved),
    ];
    this.uniques = UniqueKey.allOf(catalog, type);
    const fields = type.family.flatMap(({ writtenFields }) => writtenFields);
    this.innerRefs = new Set(
      fields.filter((field) =>
        targetTypesOf(catalog, field).some(({ roots }) => roots.some((root) => type.roots.includes(root))),
      ),
    );
    // Written in the order of their numbers, the records of an export get those numbers again.
    const sequence = fields.find(({ kind }) => kind === 'sequence');
    this.rankOf = sequence && (({ values }) => values[sequence.name] as number | undefined);
  }

  faultsOf(entry: Entry): InputError[] {
    const { values } = entry;
    const type = this.typeOf(entry);
    if (isGiven(values._type) && values._type !== type.name)
      return [{ path: '_type', message: `must be ${this.type.family.map(({ name }) => name).join(' or ')}` }];
    return [...faultsAgainst(Id, values.id, 'id'), ...faultsOfFields(type, values)];
  }

  keysOf(entry: Entry): Key[] {
    const type = this.typeOf(entry);
    const uniques = isGiven(entry.values._deletedAt) ? [] : this.uniques.filter((unique) => type.isA(unique.type.name));
    return [
      ...(entry.hasMadeId
        ? []
        : [{ text: `${type.root ?? type.name}/${entry.values.id as string}`, unique: { slot: 'id', what: 'id' } }]),
      ...uniques.flatMap((unique) => unique.keyIn(entry.values) ?? []),
    ];
  }

  mentionsOf(entry: Entry): Mention[] {
    return mentionsInFields(this.typeOf(entry), entry.values, (field, given) => this.keyOf(field, given));
  }

  subjectOf(entry: Entry): string {
    const { root, name } = this.typeOf(entry);
    return `${root ?? name}/${entry.values.id as string}`;
  }

  missingIn(entry: Entry): string[] {
    return missingFields(this.typeOf(entry), entry.values);
  }

  slotOfRule(rule: string): string | undefined {
    return this.uniques.find(({ name }) => name === rule)?.fields[0];
  }

  async write(entry: Entry, conductor: Conductor, isRehearsal: boolean): Promise<Outcome> {
    const { values } = entry;
    const seen = await sight(conductor, this.subjectOf(entry));
    if (seen && seen.resource._deletedAt !== null && entry.hasMadeId) {
      const renamed = Object.assign(Object.create(null) as Values, values, { id: nextRowId(values.id as string) });
      return this.write({ ...entry, values: renamed }, conductor, isRehearsal);
    }
    if (seen) return this.update(entry, seen, conductor);

    if (isGiven(values._deletedAt))
      throw Problem.invalid(
        '_deletedAt',
        'marks a deleted record that is not here; leave the row out, or create it with ignore=_deletedAt',
      );
    const type = conductor.catalog.require(this.typeOf(entry).name);
    if (type.spec.abstract) throw Problem.invalid('_type', `is required, since ${type.name} is abstract`);
    const fields = this.fieldsOf(conductor.catalog, type, values);
    const { ref } = await conductor.send('CreateRecord', { type: type.name, id: values.id, fields });
    if (!isRehearsal) await confirmNumbers(conductor, type, ref, values);
    return 'created';
  }

  private async update(entry: Entry, seen: Sighting, conductor: Conductor): Promise<Outcome> {
    const { values } = entry;
    const { _ref: ref, _deletedAt: deletedAt } = seen.resource;
    if (isGiven(values._type) ? values._type !== seen.type.name : !seen.type.isA(this.type.name))
      throw Problem.invalid(
        isGiven(values._type) ? '_type' : 'id',
        `${ref} is of type ${seen.type.name}; change that with ConvertRecord`,
      );
    if (deletedAt === null && isGiven(values._deletedAt))
      throw Problem.invalid('_deletedAt', `is set, and ${ref} is not deleted; an import deletes nothing`);
    // Without `_type`, only now is it known which subtype's fields the row has.
    const faults = seen.type.name === this.typeOf(entry).name ? [] : faultsOfFields(seen.type, values);
    if (faults.length > 0) throw Problem.ofInput('invalid', faults);

    const fields = this.fieldsOf(conductor.catalog, seen.type, values, seen);
    if (Object.keys(fields).length === 0 && (deletedAt === null || isGiven(values._deletedAt))) return 'unchanged';
    const { position } = conductor.work;
    await conductor.send('UpdateRecord', { ref, fields });
    return conductor.work.position > position ? 'updated' : 'unchanged';
  }

  /** A value for another subtype's field is passed on, for the command to refuse. */
  private fieldsOf(catalog: Catalog, type: ResourceType, values: Values, seen?: Sighting): Values {
    const fields = fieldsToSend(catalog, type, values, seen);
    for (const name in values)
      if (isGiven(values[name]) && !type.fields.has(name) && !OWN_SLOTS.includes(name)) fields[name] = values[name];
    return fields;
  }

  private typeOf({ values }: Entry): ResourceType {
    return this.type.family.find(({ name }) => name === values._type) ?? this.type;
  }

  private keyOf(field: DeclaredField, given: Json): string | undefined {
    if (!this.innerRefs.has(field)) return undefined;
    if (typeof given === 'string')
      return refsIn(this.catalog, field, given).find((ref) =>
        this.type.roots.some((root) => ref.startsWith(`${root}/`)),
      );
    return this.uniques.map((unique) => unique.keyOfLookup(given as Values)).find((key) => key !== undefined);
  }
}
