import type { Json } from '#common';
import { type CellError, type ColumnReader, openTable, readColumn, type Row, type Table, Unreadable } from '#tables';
import type { Entry, Slot, Values } from '../importer.js';
import { type Binding, ColumnBinder, knownHeadersOf, type Layout } from './bind-columns.js';

export interface ReadEntry {
  entry: Entry;
  errors: CellError[];
}

interface Variant {
  slot: Slot;
  reader: ColumnReader;
  /** Its dates or numbers could be read in two ways, which is said once. */
  isAmbiguous?: boolean;
}

interface Column extends Binding {
  variants: [Variant, ...Variant[]];
}

/** A file whose columns are bound to slots. */
export class Source {
  /** The header of each slot that has a column. */
  readonly headers: Map<string, string>;
  readonly headerErrors: CellError[];
  private readonly columns: Column[];
  private readonly typeIndex: number | undefined;

  private constructor(
    private readonly table: Table,
    layout: Layout,
  ) {
    const { bindings, errors } = new ColumnBinder(table, layout);
    const { dateOrder, decimal } = layout.parameters;
    this.headerErrors = errors;
    this.headers = new Map(bindings.map(({ slots, column }) => [slots[0].name, column]));
    this.typeIndex = bindings.find(({ slots }) => slots[0].name === '_type')?.index;
    this.columns = bindings
      .filter(({ slots }) => slots.some(({ isSkipped }) => !isSkipped))
      .map((binding) => ({
        ...binding,
        variants: binding.slots.map((slot) => {
          const { kind, choices } = binding.lookup ?? slot;
          return { slot, reader: readColumn(table, kind, { dateOrder, decimal, choices }) };
        }) as Column['variants'],
      }));
  }

  static async open(path: string, layout: Layout): Promise<Source> {
    const { format, delimiter, encoding, sheet, headerRow, null: nullText } = layout.parameters;
    const isKnownHeader = knownHeadersOf(layout);
    return new Source(
      await openTable(path, { format, delimiter, encoding, sheet, headerRow, nullText, isKnownHeader }),
      layout,
    );
  }

  /** Reads whole columns for their date order and decimal mark, and answers those that leave it open. */
  async infer(onBatch: (rows: number) => void): Promise<CellError[]> {
    const observed = this.columns.filter(({ variants }) => variants.some(({ reader }) => reader.needsObserving));
    for await (const batch of observed.length > 0 ? this.table.rows() : []) {
      for (const row of batch.filter(({ fault }) => !fault)) {
        for (const column of observed) this.variantOf(column, row).reader.observe(row.cells[column.index], row.row);
      }
      onBatch(batch.length);
    }
    return observed.flatMap(({ column, variants }) =>
      variants.flatMap((variant) => {
        const doubt = variant.reader.settle();
        variant.isAmbiguous = doubt !== undefined;
        return doubt ? { row: doubt.row, column, message: doubt.message } : [];
      }),
    );
  }

  async *entries(): AsyncGenerator<ReadEntry[]> {
    for await (const batch of this.table.rows()) yield batch.map((row) => this.read(row));
  }

  private variantOf({ variants }: Column, { cells }: Row): Variant {
    if (variants.length === 1 || this.typeIndex === undefined) return variants[0];
    return variants.find(({ slot }) => slot.types?.includes(cells[this.typeIndex ?? 0] as string)) ?? variants[0];
  }

  private read(row: Row): ReadEntry {
    // A field may be called `constructor`.
    const values = Object.create(null) as Values;
    const read: ReadEntry = { entry: { row: row.row, values }, errors: row.fault ? [row.fault] : [] };
    for (const column of row.fault ? [] : this.columns) {
      const { slot, reader, isAmbiguous } = this.variantOf(column, row);
      const cell = row.cells[column.index];
      if (isAmbiguous || slot.isSkipped) continue;
      const isLookup = slot.lookups && typeof cell === 'object' && cell?.type === 'json';
      const value = isLookup ? (cell.value as Json) : reader.convert(cell);
      if (value instanceof Unreadable)
        read.errors.push({ row: row.row, column: column.column, message: value.message });
      else if (value === undefined) continue;
      else if (!column.lookup) values[slot.name] = value;
      else if (value === null) values[slot.name] ??= null;
      else values[slot.name] = { ...(values[slot.name] as object | undefined), [column.lookup.name]: value };
    }
    return read;
  }
}
