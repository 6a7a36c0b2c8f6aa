import type { Catalog, ResourceType } from '#catalog';
import type { Json } from '#common';
import { constraintsOf } from '#fields';
import type { Key, Values } from '../importer.js';
import { isGiven } from './declared-fields.js';

const PLAIN = /^\s*(\w+)(\.lower\(\))?\s*$/;

/** A unique constraint, as far as the cells of a file can tell it. */
export class UniqueKey {
  readonly fields: string[];
  /** Whether equal keys are sure to clash. Otherwise they only tell which row a lookup is likely to find. */
  private readonly isExact: boolean;
  private readonly keepsCase: Set<string>;

  private constructor(
    readonly type: ResourceType,
    readonly name: string,
    expressions: string[],
    read: string[],
  ) {
    const parts = expressions.map((expression) => PLAIN.exec(expression));
    this.fields = [...new Set(read)];
    this.isExact = parts.every((part) => part && this.fields.includes(type.nameOf(part[1] ?? '')));
    this.keepsCase = new Set(parts.flatMap((part) => (part && !part[2] ? type.nameOf(part[1] ?? '') : [])));
  }

  static allOf(catalog: Catalog, { lineage, family }: ResourceType): UniqueKey[] {
    return [...new Set([...lineage, ...family])].flatMap((type) =>
      Object.entries(type.spec.unique ?? {}).map(([name, expressions]) => {
        const { all = [] } =
          constraintsOf(catalog).find(({ path }) => path === `${type.name}.unique.${name}`)?.reads ?? {};
        const read = all.flatMap((one) => (one.path.length === 0 && 'field' in one ? one.field : []));
        return new UniqueKey(type, name, expressions, read);
      }),
    );
  }

  keyIn(values: Values): Key | undefined {
    const parts = this.fields.map((name): Json | undefined => {
      const value = values[name];
      if (typeof value !== 'string' || this.keepsCase.has(name) || this.type.field(name)?.kind !== 'text') return value;
      return value.toLowerCase();
    });
    const [slot] = this.fields;
    if (slot === undefined || !parts.every(isGiven)) return undefined;
    const text = `${this.type.name}.${this.name} ${JSON.stringify(parts)}`;
    return { text, unique: this.isExact ? { slot, what: `unique ${this.name}` } : undefined };
  }

  keyOfLookup(lookup: Values): string | undefined {
    const given = Object.entries(lookup).map(([name, value]) => [this.type.nameOf(name), value] as const);
    return given.length === this.fields.length ? this.keyIn(Object.fromEntries(given))?.text : undefined;
  }
}
