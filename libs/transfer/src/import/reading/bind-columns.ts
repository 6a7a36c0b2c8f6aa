import { Problem, suggest } from '#common';
import { type CellError, headerKey, type Table } from '#tables';
import type { Slot } from '../importer.js';
import type { FileParameters } from '../parameters.js';

/** What a header names. Several slots are one name as different subtypes declare it. */
interface Target {
  slots: [Slot, ...Slot[]];
  /** For a header such as `manager.email`. */
  lookup?: Slot;
}

export interface Binding extends Target {
  column: string;
  index: number;
}

export interface Layout {
  slots: Slot[];
  parameters: FileParameters;
  /** The columns that parameters name, by slot. */
  named: Record<string, string | undefined>;
  /** The slots that take the first columns, unless a header or a parameter names them. */
  leading?: string[];
}

const namesOf = ({ name, aliases = [] }: Slot): string[] => [name, ...aliases];

/** A reserved name matches only as it is, since `createdAt` is not `_createdAt`. */
function slotsNamed(slots: Slot[], header: string): Slot[] {
  const tests = [
    (slot: Slot): boolean => slot.name === header,
    (slot: Slot): boolean => !slot.name.startsWith('_') && headerKey(slot.name) === headerKey(header),
    (slot: Slot): boolean => slot.aliases?.some((alias) => headerKey(alias) === headerKey(header)) ?? false,
  ];
  return tests.map((test) => slots.filter(test)).find((found) => found.length > 0) ?? [];
}

function targetOf(slots: Slot[], header: string): Target | undefined {
  const [first, ...others] = slotsNamed(slots, header);
  if (first) return { slots: [first, ...others] };
  const [, name, inner] = /^([^.]+)\.(.+)$/.exec(header) ?? [];
  const [ref] = name === undefined ? [] : slotsNamed(slots, name);
  if (!ref?.lookups || inner === undefined) return undefined;
  if (headerKey(inner) === 'id') return { slots: [ref] };
  const [lookup] = slotsNamed(ref.lookups, inner);
  return lookup && { slots: [ref], lookup };
}

const mapsOf = ({ map }: FileParameters): [column: string, field: string][] =>
  map.map((pair) => [pair.slice(0, pair.lastIndexOf(':')), pair.slice(pair.lastIndexOf(':') + 1)]);

const ignoredKeysOf = ({ ignore }: FileParameters): string[] =>
  ignore.flatMap((list) => [list, ...list.split(',')]).map(headerKey);

export function knownHeadersOf({ slots, parameters, named }: Layout): (header: string) => boolean {
  const given = [
    ...mapsOf(parameters).map(([column]) => column),
    ...Object.values(named).filter((one) => one !== undefined),
  ];
  const keys = new Set([...given.map(headerKey), ...ignoredKeysOf(parameters)]);
  return (header) => keys.has(headerKey(header)) || targetOf(slots, header) !== undefined;
}

/** Decides what each column fills. */
export class ColumnBinder {
  readonly bindings: Binding[] = [];
  readonly errors: CellError[] = [];
  private readonly mapped = new Set<string>();

  constructor(
    private readonly table: Table,
    private readonly layout: Layout,
  ) {
    const { slots, parameters, named, leading = [] } = layout;
    const ignored = new Set(ignoredKeysOf(parameters));
    for (const [header, field] of mapsOf(parameters)) {
      const target = targetOf(slots, field);
      if (!target)
        throw Problem.invalidQuery('map', `${field} is not a field${suggest(field, slots.flatMap(namesOf))}`);
      this.mapped.add(this.bindNamed(header, 'map', target));
    }
    for (const [slot, header] of Object.entries(named)) if (header !== undefined) this.bindToSlot(header, slot);

    const open = table.columns.filter((column) => !this.mapped.has(column) && !ignored.has(headerKey(column)));
    for (const column of open) {
      const target = targetOf(slots, column);
      // The column of ids may fill a field too.
      const isTaken = this.bindings.some((one) => one.column === column && one.slots[0].name !== 'id');
      if (target && !isTaken && !(target.slots[0].name === 'id' && named.id !== undefined)) this.bind(column, target);
    }
    const rest = open.filter((column) => !this.bindings.some((one) => one.column === column));
    for (const slot of leading.filter((name) => !this.has(name))) {
      const column = rest.shift();
      if (column === undefined) this.refuse(null, `has no column for ${slot}; name it with ${slot}=COLUMN`);
      else this.bindToSlot(column, slot);
    }
    for (const column of rest) {
      const hint = suggest(column, slots.filter(({ isSkipped }) => !isSkipped).flatMap(namesOf));
      this.refuse(column, `matches no field${hint || '.'} Name its field with map=, or skip it with ignore=`);
    }
  }

  private has(slot: string): boolean {
    return this.bindings.some(({ slots }) => slots[0].name === slot);
  }

  /** A header such as `member.email` looks up whatever a parameter says that it holds. */
  private bindToSlot(header: string, name: string): void {
    const { slots } = this.layout;
    const byLookup = header.includes('.') ? targetOf(slots, name + header.slice(header.lastIndexOf('.'))) : undefined;
    this.bindNamed(header, name, byLookup ?? (targetOf(slots, name) as Target));
  }

  private bindNamed(header: string, parameter: string, target: Target): string {
    const { columns } = this.table;
    const column = columns.find((one) => one === header) ?? columns.find((one) => headerKey(one) === headerKey(header));
    if (column !== undefined) this.bind(column, target);
    else this.refuse(header, `is named by ${parameter}=, and the file has no such column${suggest(header, columns)}`);
    return column ?? header;
  }

  private bind(column: string, target: Target): void {
    const { slots, lookup } = target;
    const [{ name }] = slots;
    const other = slots.find((slot) => slot.name !== name);
    const rival = this.bindings.find(
      (one) => one.slots[0].name === name && (!lookup || !one.lookup || one.lookup.name === lookup.name),
    );
    if (other) this.refuse(column, `could be ${name} or ${other.name}; choose with map=`);
    if (rival && rival.column !== column)
      this.refuse(column, `sets ${name}, as ${rival.column} does; ignore one of them`);
    this.bindings.push({ ...target, column, index: this.table.columns.indexOf(column) });
  }

  private refuse(column: string | null, message: string): void {
    this.errors.push({ row: this.table.headerRow, column, message });
  }
}
