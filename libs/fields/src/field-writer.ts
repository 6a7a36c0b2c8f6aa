import { isDeepStrictEqual } from 'node:util';
import Big from 'big.js';
import {
  type Catalog,
  counterOf,
  type DeclaredField,
  isComputed,
  isDeclared,
  isErased,
  isPersonal,
  isPinned,
  pinKeyOf,
  type ResourceType,
  sealedMarkOf,
  type StoredValues,
  type ValueChanges,
} from '#catalog';
import { type InputError, type Json, parseShape, Problem, suggest } from '#common';
import { inputSchemaOf } from './field-schema.js';
import { refIn, resolveRef, type Writing } from './resolve-ref.js';

const MAX_RECORD_CHARACTERS = 2_000_000;

function isSame({ kind }: DeclaredField, one: Json | undefined, other: Json | undefined): boolean {
  if (one === undefined || other === undefined || (kind !== 'decimal' && kind !== 'integer'))
    return isDeepStrictEqual(one, other);
  return new Big(one as string).eq(other as string);
}

/** The streams that writing these fields will read. It is only a guess, so it refuses nothing. */
export function streamsReadBy(
  catalog: Catalog,
  type: ResourceType | undefined,
  given: Record<string, unknown>,
): string[] {
  return Object.entries(given).flatMap(([name, value]) => {
    const field = type?.field(name);
    const ref =
      field && isDeclared(field) && field.kind === 'ref' && typeof value === 'string' && refIn(catalog, field, value);
    return ref ? catalog.streamsOf(ref) : [];
  });
}

/** Works out how one command changes the declared fields of one resource, and refuses what its type does not allow. */
export class FieldWriter {
  private readonly values: StoredValues;
  private readonly errors: InputError[] = [];
  private readonly given = new Set<DeclaredField>();
  private readonly outliving = new Set<unknown>();
  /** Their values were personal where they come from, and stay so. */
  private readonly sealed = new Set<DeclaredField>();
  /** Their refs are not the caller's choice, so the caller need not be able to read the targets. */
  private readonly unchosen = new Set<DeclaredField>();

  constructor(
    private readonly writing: Writing,
    private readonly type: ResourceType,
    private readonly current: StoredValues = {},
  ) {
    this.values = { ...current };
  }

  /** Takes a caller's values, by names or aliases. Null clears. */
  async set(fields: Record<string, unknown>): Promise<this> {
    for (const [name, value] of Object.entries(fields)) {
      const field = this.type.field(name);
      const path = `fields.${name}`;
      if (!field) this.refuse(path, `is not a field of ${this.type.name}${suggest(name, this.type.fields.keys())}`);
      else if (!isDeclared(field)) this.refuse(path, 'cannot be set here');
      else if (isComputed(field)) this.refuse(path, 'is computed; leave it out');
      else if (this.given.has(field)) this.refuse(path, `sets ${field.name} a second time`);
      else await this.setOne(field, value, path);
    }
    return this;
  }

  hasSet(field: DeclaredField): boolean {
    return this.given.has(field);
  }

  /** Takes stored values, which today's model has to accept. A pin stays at its position. */
  async copy(from: StoredValues, fields = this.type.writtenFields): Promise<this> {
    for (const field of fields.filter((own) => own.kind !== 'sequence' && !isComputed(own) && !this.given.has(own))) {
      const value = from[field.key] ?? null;
      // Such a ref outlives its target, and so does a copy of it.
      if (typeof value === 'string' && (field.onDelete === 'keep' || isPinned(field))) this.outliving.add(value);
      if (from[sealedMarkOf(field.key)] === true) this.sealed.add(field);
      await this.setOne(
        field,
        field.kind === 'integer' && value !== null ? Number(value) : value,
        `fields.${field.name}`,
      );
      const pin = from[pinKeyOf(field.key)];
      if (pin !== undefined && value !== null && isPinned(field)) this.values[pinKeyOf(field.key)] = pin;
    }
    return this;
  }

  /** Takes a stored value back, as a consequence of the command. */
  reinstate(from: StoredValues, field: DeclaredField): Promise<this> {
    this.unchosen.add(field);
    return this.copy(from, [field]);
  }

  /** Gives their defaults to the fields that nothing has set. */
  async fillDefaults(fields = this.type.writtenFields): Promise<this> {
    for (const field of fields) {
      const isOpen = !this.given.has(field) && this.values[field.key] === undefined;
      if (!isOpen || !('default' in field.spec)) continue;
      this.unchosen.add(field);
      await this.setOne(field, field.spec.default, `fields.${field.name}`);
    }
    return this;
  }

  /** Sets a ref that the caller has checked. A pin stays unless the ref is cleared. */
  point(field: DeclaredField, target: string | null): this {
    this.given.add(field);
    this.store(field.key, target);
    if (target === null) this.store(pinKeyOf(field.key), null);
    return this;
  }

  /** Checks the fields against each other, numbers the sequences, and says what differs. */
  async finish(): Promise<ValueChanges> {
    const fields = this.type.writtenFields;
    for (const field of fields) this.checkAmongOthers(field);
    if (this.errors.length > 0) throw Problem.ofInput('invalid', this.errors.slice(0, 50));
    if (JSON.stringify(this.values).length > MAX_RECORD_CHARACTERS) {
      throw new Problem('too-large', `A record may hold ${MAX_RECORD_CHARACTERS} characters in all.`);
    }
    return this.finishUnchecked();
  }

  /** For a change of model, which checks all records together afterwards. */
  async finishUnchecked(): Promise<ValueChanges> {
    const { values, current } = this;
    const changes: ValueChanges = { fields: {}, keys: {} };
    for (const field of this.type.writtenFields) {
      const { name, key } = field;
      if (field.kind === 'sequence') await this.number(key);
      const pin = values[pinKeyOf(key)];
      if (isSame(field, current[key], values[key]) && isDeepStrictEqual(pin, current[pinKeyOf(key)])) continue;
      changes.fields[name] = values[key] ?? null;
      changes.keys[name] = key;
      if ((isPersonal(field) || this.sealed.has(field)) && values[key] !== undefined)
        (changes.personal ??= []).push(name);
      if (pin !== undefined) (changes.pins ??= {})[name] = pin as number;
    }
    return changes;
  }

  private refuse(path: string, message: string): void {
    this.errors.push({ path, message });
  }

  private store(key: string, value: Json): void {
    if (value === null) Reflect.deleteProperty(this.values, key);
    else this.values[key] = value;
  }

  private async setOne(field: DeclaredField, given: unknown, path: string): Promise<void> {
    // An unchanged number may be sent back with the rest of a record that was read.
    if (field.kind === 'sequence' && given === this.current[field.key]) return;
    this.given.add(field);
    try {
      const value = given === null && field.kind !== 'sequence' ? null : parseShape(inputSchemaOf(field), given);
      if (field.kind !== 'ref') this.store(field.key, value as Json);
      else if (value === null) this.point(field, null);
      else if (value !== this.current[field.key]) await this.setRef(field, value, path);
    } catch (error) {
      if (!(error instanceof Problem) || !error.extras.errors) throw error;
      for (const { path: inner, message } of error.extras.errors) {
        this.refuse(inner.startsWith(path) ? inner : [path, inner].filter(Boolean).join('.'), message);
      }
    }
  }

  private async setRef(field: DeclaredField, given: unknown, path: string): Promise<void> {
    const { work, catalog } = this.writing;
    const { ref, target } = await resolveRef(
      this.unchosen.has(field) ? { work, catalog } : this.writing,
      field,
      given,
      path,
      (named) => named === this.current[field.key] || this.outliving.has(named),
    );
    if (ref === this.current[field.key]) return;
    this.store(field.key, ref);
    this.store(pinKeyOf(field.key), isPinned(field) && target ? work.position : null);
  }

  private checkAmongOthers(field: DeclaredField): void {
    const { name, key, spec } = field;
    const path = `fields.${name}`;
    const value = this.values[key];
    if (this.errors.some((error) => error.path === path) || spec.kind === 'sequence') return;
    if (value === undefined) {
      // An erased record must still be able to change.
      if (spec.required && !(isPersonal(field) && isErased(this.current))) this.refuse(path, 'is required');
    } else if (spec.kind === 'choice' && spec.by !== undefined) {
      const by = this.type.field(spec.by) as DeclaredField;
      const deciding = this.values[by.key] ?? null;
      if (deciding === null && isPersonal(by) && isErased(this.current)) return;
      const text = typeof deciding === 'string' ? deciding : JSON.stringify(deciding);
      const allowed = (deciding !== null && new Map<string, unknown>(Object.entries(spec.options)).get(text)) as
        string[] | false | undefined;
      if ([value].flat().every((chosen) => allowed && allowed.includes(chosen as string))) return;
      const options = allowed && allowed.length > 0 ? `one of ${allowed.join(', ')}` : 'empty';
      // A member may not be allowed to read the value that decides.
      const isKnown = !this.writing.permit || this.given.has(by);
      this.refuse(
        path,
        isKnown ? `must be ${options} while ${spec.by} is ${text}` : `is not an option for its ${spec.by}`,
      );
    }
  }

  /** A record that moves to another value of `per` takes the next number there. */
  private async number(key: string): Promise<void> {
    const counter = counterOf(key, this.values);
    if (this.current[key] !== undefined && counter === counterOf(key, this.current)) return;
    this.values[key] = await this.writing.work.next(counter);
  }
}
