import { type Field, type FieldOf, needsValue, type Values } from './schema.js';

type Choice = FieldOf<'choice'>;

const listsOf = ({ options }: Choice): [string, string[]][] =>
  Array.isArray(options) ? [['', options]] : Object.entries(options);

function valueOf({ kind, ...field }: Field, text: string): unknown {
  if (kind === 'integer') return Number(text);
  if (kind === 'boolean') return text === 'true';
  return 'multiple' in field && field.multiple ? [text] : text;
}

/** Picks the values of choices, and of the fields that their `by` names, so that they all fit each other. */
export class Choices {
  constructor(
    private readonly fields: Field[],
    private readonly values: Values,
    private readonly numberOf: (field: Field) => number,
  ) {}

  /** Leaves out what has no fitting value, for the server to name. */
  fill(): void {
    for (const field of this.fields) if (field.kind === 'choice' && this.isWanted(field)) this.pick(field, []);
  }

  private isWanted(field: Field): boolean {
    return field.name in this.values ? this.values[field.name] !== null : needsValue(field);
  }

  private pick(field: Field, waiting: Field[]): void {
    if (waiting.includes(field)) return;
    const by = field.kind === 'choice' ? this.fields.find(({ name }) => name === field.by) : undefined;
    if (by) this.pick(by, [...waiting, field]);
    if (field.name in this.values) return;

    const fitting = this.possible(field, []).filter((text) => this.isOffered(field, text));
    const fallback = field.isUnique ? undefined : fitting.find((text) => text === String(field.default));
    const text = fallback ?? fitting[this.numberOf(field) % fitting.length];
    if (text !== undefined) this.values[field.name] = valueOf(field, text);
  }

  private isOffered(field: Field, text: string): boolean {
    if (field.kind !== 'choice' || field.by === undefined || !(field.by in this.values)) return true;
    const deciding = String(this.values[field.by]);
    return listsOf(field).some(([key, options]) => key === deciding && options.includes(text));
  }

  /** The values that leave an option to each choice that depends on this field. */
  private possible(field: Field, above: Field[]): string[] {
    const dependents = this.fields.filter(
      (one): one is Choice => one.kind === 'choice' && one.by === field.name && !above.includes(one),
    );
    const demands = dependents.flatMap((dependent) => this.keysFor(dependent, [...above, field]));
    const own = field.kind === 'choice' ? listsOf(field).flatMap(([, options]) => options) : demands[0];
    return [...new Set(own)].filter((text) => demands.every((keys) => keys.includes(text)));
  }

  /** The values of its `by` that suit a choice: one list, or none if nothing needs the choice. */
  private keysFor(choice: Choice, above: Field[]): string[][] {
    if (!this.isNeeded(choice, above)) return [];
    const given = choice.name in this.values ? ([this.values[choice.name]].flat() as string[]) : undefined;
    const possible = this.possible(choice, above);
    const suits = (options: string[]): boolean =>
      given ? given.every((one) => options.includes(one)) : options.some((one) => possible.includes(one));
    return [listsOf(choice).flatMap(([key, options]) => (suits(options) ? key : []))];
  }

  private isNeeded(field: Field, above: Field[]): boolean {
    if (above.includes(field)) return false;
    const isDeciding = (one: Field): boolean =>
      one.kind === 'choice' && one.by === field.name && this.isNeeded(one, [...above, field]);
    return this.isWanted(field) || this.fields.some(isDeciding);
  }
}
