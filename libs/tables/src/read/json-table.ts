import { isStorableText, LongNumber } from '#common';
import { plainDecimal } from '../cells/numbers.js';
import { TABLE_LIMITS } from '../limits.js';
import type { Cell, Row, Table, TableOptions } from '../table.js';
import type { Text } from './encoding.js';
import { UNSTORABLE } from './grid-table.js';
import { inBatches, longCell, tooManyColumns } from './grid.js';
import { arrayItems, type Item, lineItems } from './json-items.js';

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof LongNumber);
}

function cellOf(value: unknown): Cell {
  if (typeof value === 'number' || value instanceof LongNumber) {
    const text = plainDecimal(value.toString());
    return text === undefined ? { type: 'error', message: 'has too many digits' } : { type: 'number', text };
  }
  return typeof value === 'object' && value !== null ? { type: 'json', value } : (value as Cell);
}

/** The columns are the keys of all rows, so opening reads the whole file. */
export async function openJson(text: Text, format: 'json' | 'jsonl', { nullText }: TableOptions): Promise<Table> {
  const items = format === 'json' ? arrayItems : lineItems;
  const places = new Map<string, number>();
  for await (const batch of items(text)) {
    for (const { row, value } of batch) {
      for (const key of isObject(value) ? Object.keys(value) : []) {
        if (!places.has(key.trim())) places.set(key.trim(), places.size);
        if (places.size > TABLE_LIMITS.columns) throw tooManyColumns(row);
      }
    }
  }

  function rowOf({ row, value }: Item): Row {
    const cells = new Array<Cell>(places.size).fill(undefined);
    const faulty = (column: string | null, message: string): Row => ({ row, cells, fault: { row, column, message } });
    if (!isObject(value)) return faulty(null, 'must be an object such as {"id": "1"}');
    for (const [key, given] of Object.entries(value)) {
      const column = key.trim();
      const place = places.get(column) ?? 0;
      if (cells[place] !== undefined) return faulty(column, 'is there twice');
      if (typeof given === 'string') {
        if (given.length > TABLE_LIMITS.cellLength) throw longCell(row, column);
        if (!isStorableText(given)) return faulty(column, UNSTORABLE);
      }
      cells[place] = given === nullText ? null : cellOf(given);
    }
    return { row, cells };
  }

  async function* rows(): AsyncGenerator<Row[]> {
    for await (const batch of items(text)) {
      const data = batch.filter(({ value }) => !isObject(value) || Object.keys(value).length > 0);
      for (const some of inBatches(data, places.size)) yield some.map(rowOf);
    }
  }

  return { format, columns: [...places.keys()], headerRow: 1, rows };
}
