import { entryOf } from '../../forms/drafts/entries.js';
import { constantOf, type Shape } from '../schema/shape.js';

const MAX_PREFILLED_ITEMS = 100;

/** What has been entered for a shape. Each kind of shape uses its own part. */
export interface Draft {
  /** Tells an item from its siblings while they move. */
  key: number;
  text?: string;
  /** Emptying a value that the form opened with clears it, where an untouched one is left out. */
  wasGiven?: boolean;
  items?: Draft[];
  properties?: ReadonlyMap<string, Draft>;
  variant?: number;
  chosen?: Draft;
}

/** Values by paths such as `lines.0.item`. A list of plain values may repeat its own path. */
export type Given = URLSearchParams;

export const pathTo = (path: string, step: string | number): string => (path === '' ? String(step) : `${path}.${step}`);

export const isWithin = (path: string, outer: string): boolean =>
  outer === '' || path === outer || path.startsWith(`${outer}.`);

const hasAny = (given: Given, path: string): boolean => [...given.keys()].some((name) => isWithin(name, path));

let lastKey = 0;

function fits(shape: Shape, given: Given, path: string): boolean {
  if (shape.kind === 'enum') return shape.values.map(String).includes(given.get(path) ?? '');
  if (shape.kind !== 'object') return shape.kind === 'array' ? hasAny(given, path) : given.has(path);
  const tags = shape.properties.filter(constantOf);
  if (tags.length > 0) return tags.every((tag) => fits(tag.shape, given, pathTo(path, tag.name)));
  return shape.properties.some(({ name }) => hasAny(given, pathTo(path, name)));
}

function itemsOf(item: Shape, least: number, given: Given, path: string): Draft[] {
  const items = given.getAll(path).map((text) => newDraft(item, true, new URLSearchParams({ '': text })));
  while (items.length < least || (items.length < MAX_PREFILLED_ITEMS && hasAny(given, pathTo(path, items.length))))
    items.push(newDraft(item, true, given, pathTo(path, items.length)));
  return items;
}

/** An address gives a time as the API takes it, and its input is in the reader's zone. */
function textFor({ kind }: Shape, given: string): string {
  if (kind !== 'datetime' || Number.isNaN(Date.parse(given))) return given;
  return String(entryOf({ name: '', kind, required: false, declared: false }, given));
}

export function newDraft(shape: Shape, isRequired: boolean, given: Given = new URLSearchParams(), path = ''): Draft {
  const key = ++lastKey;
  switch (shape.kind) {
    case 'object': {
      const properties = shape.properties.map(
        (one) => [one.name, newDraft(one.shape, one.isRequired, given, pathTo(path, one.name))] as const,
      );
      return { key, properties: new Map(properties) };
    }
    case 'array':
      return { key, items: itemsOf(shape.item, isRequired ? shape.min : 0, given, path) };
    case 'union': {
      const variant = shape.variants.findIndex((one) => fits(one.shape, given, path));
      const chosen = shape.variants[variant];
      return chosen ? { key, variant, chosen: newDraft(chosen.shape, true, given, path) } : { key };
    }
    default:
      return { key, text: textFor(shape, given.get(path) ?? ''), wasGiven: given.has(path) };
  }
}

export function isBlank({ text = '', items = [], properties = new Map(), chosen }: Draft): boolean {
  return text === '' && items.length === 0 && !chosen && [...properties.values()].every(isBlank);
}
