import { Document, isCollection, isMap, isNode, isScalar, LineCounter, parseDocument, visit } from 'yaml';

const MAX_INLINE_CHARACTERS = 80;
/** A double keeps this many digits for certain. */
const SAFE_DIGITS = 15;
/** Of `types.NAME.fields.NAME`, where the document, each map and each pair count. */
const FIELD_DEPTH = 9;

export interface LineFault {
  line: number;
  message: string;
}

export interface ParsedModel {
  model: unknown;
  /** Why there is no model. */
  faults: LineFault[];
  /** The line of a path such as `model.types.order`, or of as much of it as the text has. */
  lineOf: (path: string) => number;
}

/** As people write it, with a short field on one line. */
export function modelToText(model: unknown): string {
  const document = new Document(model, { aliasDuplicateObjects: false });
  visit(document, {
    Collection: (_, node, ancestors) => {
      const isShort = JSON.stringify(node).length <= MAX_INLINE_CHARACTERS;
      node.flow = isShort && (!isMap(node) || ancestors.length >= FIELD_DEPTH);
    },
  });
  return document.toString({ lineWidth: 0, flowCollectionPadding: true });
}

export function parseModel(text: string): ParsedModel {
  const lines = new LineCounter();
  const document = parseDocument(text, { lineCounter: lines, merge: true, prettyErrors: false });
  const lineAt = (offset = 0): number => Math.max(1, lines.linePos(offset).line);
  const faults = [...document.errors, ...document.warnings].map(({ pos, message }) => ({
    line: lineAt(pos[0]),
    message,
  }));

  visit(document, {
    Alias: (_, alias, ancestors) => {
      const target = alias.resolve(document);
      if (target && !ancestors.includes(target)) return;
      const message = `The alias *${alias.source} ${target ? 'stands inside its own anchor' : 'has no anchor'}`;
      faults.push({ line: lineAt(alias.range?.[0]), message });
    },
    // A double would round a long number. As text, a decimal keeps it and anything else refuses it.
    Scalar: (_, node) => {
      const { value, source = '' } = node;
      if (typeof value !== 'number') return;
      const isRounded = source.replace(/\D/g, '').length > SAFE_DIGITS && String(value) !== source;
      if (isRounded || !Number.isFinite(value)) node.value = source;
    },
  });
  if (document.contents === null) faults.push({ line: 1, message: 'A model starts with types:' });

  function lineOf(path: string): number {
    let node: unknown = document.contents;
    let offset = 0;
    for (const step of path.split('.').slice(1)) {
      if (!isCollection(node)) break;
      const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && String(key.value) === step) : undefined;
      node = isMap(node) ? pair?.value : node.items[Number(step)];
      const place = pair?.key ?? node;
      if (isNode(place)) offset = place.range?.[0] ?? offset;
    }
    return lineAt(offset);
  }

  try {
    return { model: faults.length > 0 ? undefined : document.toJS(), faults, lineOf };
  } catch (error) {
    // Too many aliases, or a merge of what is no map.
    return { model: undefined, faults: [{ line: 1, message: (error as Error).message }], lineOf };
  }
}
