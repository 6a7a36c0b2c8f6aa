import { type Parsed, parseEntry } from '../../forms/drafts/entries.js';
import { constantOf, type EnumShape, type Shape, textOf, type ValueShape } from '../schema/shape.js';
import { type Draft, isBlank, pathTo } from './draft.js';

export interface Reading {
  input: unknown;
  /** Messages by path. */
  faults: Map<string, string>;
  /** The text of each input that the form shows, by path. */
  texts: Map<string, string>;
}

function parse(shape: ValueShape | EnumShape, text: string): Parsed {
  if (shape.kind === 'enum') {
    const index = shape.values.map(textOf).indexOf(text);
    return index < 0 ? { fault: 'must be one of the choices' } : { value: shape.values[index] };
  }
  if (shape.kind !== 'number')
    return parseEntry({ name: '', kind: shape.kind, required: false, declared: false }, text);
  return text.trim() !== '' && Number.isFinite(Number(text)) ? { value: Number(text) } : { fault: 'must be a number' };
}

/** The command's input. Only the form of each value is checked here; the server judges the rest. */
export function readDraft(root: Shape, rootDraft: Draft): Reading {
  const [faults, texts] = [new Map<string, string>(), new Map<string, string>()];

  function read(shape: Shape, draft: Draft | undefined, isRequired: boolean, path: string): unknown {
    if (shape.kind !== 'object') texts.set(path, draft?.text ?? '');
    const isContainer = shape.kind === 'object' || shape.kind === 'array';
    if (!draft || (isBlank(draft) && !(isRequired && isContainer))) {
      if (shape.isNullable && (isRequired || draft?.wasGiven)) return null;
      if (isRequired) faults.set(path, 'is required');
      return undefined;
    }
    switch (shape.kind) {
      case 'object':
        return Object.fromEntries(
          shape.properties.map((property) => {
            const { name } = property;
            const value = constantOf(property) ?? {
              value: read(property.shape, draft.properties?.get(name), property.isRequired, pathTo(path, name)),
            };
            return [name, value.value];
          }),
        );
      case 'array':
        return draft.items?.map((item, index) => read(shape.item, item, true, pathTo(path, index)));
      case 'union':
        return read(shape.variants[draft.variant ?? 0]?.shape ?? { kind: 'json' }, draft.chosen, true, path);
      default: {
        const parsed = parse(shape, draft.text ?? '');
        if ('value' in parsed) return parsed.value;
        faults.set(path, parsed.fault);
        return undefined;
      }
    }
  }

  return { input: read(root, rootDraft, true, ''), faults, texts };
}
