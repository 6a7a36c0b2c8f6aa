import { headerKey } from '../table.js';
import type { Key, Reference } from './keys.js';
import { BUILT_IN_TYPES, camelCase, Names, plural, withoutKeyWord } from './names.js';
import type { ColumnProfile, FileProfile } from './profile.js';

const MAX_FIELDS = { type: 250, link: 50 };

export interface Findings {
  file: FileProfile;
  key?: Key;
  references: Map<ColumnProfile, Reference>;
  pair?: [ColumnProfile, ColumnProfile];
}

export interface ProposedField {
  spec: { kind: string; to?: string; reverse?: string; loose?: true };
  note?: string;
}

export interface ProposedType {
  name: string;
  note?: string;
  fields: Map<string, ProposedField>;
  relations: Map<string, { to: string; reverse: string; fields: Map<string, ProposedField> }>;
  members: Names;
}

export interface Proposal {
  types: ProposedType[];
  /** The arguments of each `relata import`, in an order that works. */
  imports: string[][];
}

/** Targets come before the files that refer to them, except in a circle. */
function inImportOrder(all: Findings[]): Findings[] {
  const [visited, ordered] = [new Set<Findings>(), [] as Findings[]];
  const visit = (findings: Findings): void => {
    if (visited.has(findings)) return;
    visited.add(findings);
    for (const { target } of findings.references.values()) all.filter(({ key }) => key === target).forEach(visit);
    ordered.push(findings);
  };
  all.forEach(visit);
  return ordered;
}

function readingFlags({ options, table }: FileProfile): string[] {
  const { nullText, dateOrder, decimal, delimiter, encoding, sheet } = options;
  const flags = Object.entries({ '--null': nullText, '--date-order': dateOrder, '--decimal': decimal });
  const headerRow = table.headerRow > 1 ? String(table.headerRow) : undefined;
  const parameters = Object.entries({ delimiter, encoding, sheet, headerRow });
  return [
    ...flags.flatMap(([flag, value]) => (value === undefined ? [] : [flag, value])),
    ...parameters.flatMap(([name, value]) => (value === undefined ? [] : ['--param', `${name}=${value}`])),
  ];
}

class Proposer {
  readonly types = new Map<FileProfile, ProposedType>();
  private readonly imported = new Set<FileProfile>();
  /** Reverse names are given last, so that they give way to columns. */
  readonly reverses: (() => void)[] = [];

  constructor(all: Findings[]) {
    const names = new Names(BUILT_IN_TYPES);
    for (const { file } of all.filter(({ pair }) => !pair)) {
      const wish = camelCase(file.words);
      const name = names.take('table', wish, `${wish}Record`);
      const note = BUILT_IN_TYPES.includes(wish)
        ? `${wish} is a built-in type, so this one has another name.`
        : undefined;
      this.types.set(file, { name, note, fields: new Map(), relations: new Map(), members: new Names(['id']) });
    }
  }

  addType(findings: Findings): string[] {
    const { file, key } = findings;
    const type = this.typeOf(file);
    this.imported.add(file);
    if (!key) type.note = `${type.note ?? ''} No column holds ids, so each import adds all rows anew.`.trim();
    const columns = file.columns.filter((column) => column !== key?.column);
    const flags = this.addFields(findings, columns, type, MAX_FIELDS.type);
    return [type.name, file.path, ...(key ? ['--id', key.column.header] : []), ...flags, ...readingFlags(file)];
  }

  addRelation(findings: Findings, pair: [ColumnProfile, ColumnProfile]): string[] {
    const { file, references } = findings;
    const [owner, target] = pair.map((end) => this.typeOf(references.get(end)?.target.file)) as [
      ProposedType,
      ProposedType,
    ];
    const ofFile = plural(camelCase(file.words));
    const name = owner.members.take('links', plural(camelCase(withoutKeyWord(pair[1].words))), ofFile);
    const relation = { to: target.name, reverse: '', fields: new Map<string, ProposedField>() };
    owner.relations.set(name, relation);
    this.reverses.push(() => {
      relation.reverse = target.members.take('links', plural(camelCase(withoutKeyWord(pair[0].words))), `${name}Of`);
    });
    const link = { name, fields: relation.fields, members: new Names(['id', 'from', 'to', 'start', 'end', 'before']) };
    const others = file.columns.filter((column) => !pair.includes(column));
    const flags = this.addFields(findings, others, link, MAX_FIELDS.link);
    const ends = ['--param', `from=${pair[0].header}`, '--param', `to=${pair[1].header}`];
    return [owner.name, file.path, '--relation', name, ...ends, ...flags, ...readingFlags(file)];
  }

  private typeOf(file?: FileProfile): ProposedType {
    const type = file && this.types.get(file);
    if (!type) throw new Error('A ref leads to a file that is no type.');
    return type;
  }

  private addFields(
    { references }: Findings,
    columns: ColumnProfile[],
    holder: Pick<ProposedType, 'name' | 'fields' | 'members'>,
    most: number,
  ): string[] {
    const [flags, ignored] = [[] as string[], [] as string[]];
    for (const column of columns) {
      const { header, kind, words, ambiguity } = column;
      if (!kind || header.startsWith('_') || holder.fields.size === most) {
        ignored.push(header);
        continue;
      }
      const reference = references.get(column);
      const [stem, whole] = [camelCase(withoutKeyWord(words)), camelCase(words)];
      const isStemFree =
        reference && stem !== '' && !columns.some((one) => one !== column && camelCase(one.words) === stem);
      const name = holder.members.take('column', ...(isStemFree ? [stem] : []), whole, `${whole}Value`);
      if (headerKey(name) !== headerKey(header) || /[^\w ]/.test(header)) flags.push('--map', `${header}:${name}`);
      const note = kind === 'text' && ambiguity ? `Kept as text. ${ambiguity}.` : undefined;
      holder.fields.set(name, reference ? this.refField(holder.name, name, reference) : { spec: { kind }, note });
    }
    return ignored.length > 0 ? [...flags, '--ignore', ignored.join(',')] : flags;
  }

  private refField(holder: string, name: string, { target, isLoose }: Reference): ProposedField {
    const type = this.typeOf(target.file);
    const spec: ProposedField['spec'] = { kind: 'ref', to: type.name };
    const isCircle = !this.imported.has(target.file);
    this.reverses.push(() => {
      const byField = camelCase([plural(holder), 'by', name]);
      spec.reverse = type.members.take('links', ...(type.name === holder ? [] : [plural(holder)]), byField);
      if (isLoose || isCircle) spec.loose = true;
    });
    if (isLoose) return { spec, note: `Loose, since some values are no id of ${type.name}.` };
    return { spec, note: isCircle ? `Loose, since ${type.name} is imported later.` : undefined };
  }
}

export function propose(all: Findings[]): Proposal {
  const proposer = new Proposer(all);
  const imports = [
    ...inImportOrder(all).flatMap((findings) => (findings.pair ? [] : [proposer.addType(findings)])),
    ...all.flatMap((findings) => (findings.pair ? [proposer.addRelation(findings, findings.pair)] : [])),
  ];
  for (const name of proposer.reverses) name();
  return { types: [...proposer.types.values()], imports };
}
