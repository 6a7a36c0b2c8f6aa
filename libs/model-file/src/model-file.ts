import Big from 'big.js';
import { isCollection, isMap, isNode, isScalar, LineCounter, parseDocument, visit } from 'yaml';

function decode(bytes: Uint8Array): string {
  // A model starts with an ASCII character, so a zero byte gives UTF-16 away even without a mark.
  const [first, second] = bytes;
  const encoding = first === 0xff || second === 0 ? 'utf-16le' : first === 0xfe || first === 0 ? 'utf-16be' : 'utf-8';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes).replace(/\r\n?/g, '\n');
  } catch (cause) {
    throw new Error('it is neither UTF-8 nor UTF-16. Save it as UTF-8.', { cause });
  }
}

/** A model in YAML or JSON, which can tell the line of a path in it. */
export class ModelFile {
  readonly model: unknown;
  private readonly lines = new LineCounter();
  private readonly document;

  constructor(
    readonly name: string,
    bytes: Uint8Array,
  ) {
    try {
      this.document = parseDocument(decode(bytes), { lineCounter: this.lines, merge: true, prettyErrors: false });
    } catch (cause) {
      throw new Error(`${name}: ${(cause as Error).message}`, { cause });
    }
    const [fault] = [...this.document.errors, ...this.document.warnings];
    if (fault) throw new Error(`${name}:${this.lines.linePos(fault.pos[0]).line}: ${fault.message}`);
    visit(this.document, {
      Alias: (_, alias, ancestors) => {
        const target = alias.resolve(this.document);
        if (target && !ancestors.includes(target)) return;
        const { line } = this.lines.linePos(alias.range?.[0] ?? 0);
        throw new Error(
          `${name}:${line}: the alias *${alias.source} ${target ? 'stands inside its own anchor' : 'has no anchor'}`,
        );
      },
      // A double would round a long number. As text, a decimal keeps it and anything else refuses it.
      Scalar: (_, node) => {
        const { value, source = '' } = node;
        const isRounded =
          typeof value === 'number' &&
          (!Number.isFinite(value) || (/^-?[\d.]+$/.test(source) && !new Big(source).eq(value)));
        if (isRounded) node.value = source;
      },
    });
    if (this.document.contents === null) throw new Error(`${name} is empty. A model starts with types:`);
    this.model = this.document.toJS();
  }

  /** `file:line` of a path such as `model.types.order`, or of as much of it as the file has. */
  placeOf(path: string): string {
    let node: unknown = this.document.contents;
    let offset = 0;
    for (const step of path.split('.').slice(1)) {
      if (!isCollection(node)) break;
      const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && String(key.value) === step) : undefined;
      node = isMap(node) ? pair?.value : node.items[Number(step)];
      const place = pair?.key ?? node;
      if (isNode(place)) offset = place.range?.[0] ?? offset;
    }
    return `${this.name}:${this.lines.linePos(offset).line}`;
  }
}
