import type { Json } from '#common';
import { type Cell, type ColumnKind, type ColumnOptions, type ColumnReader, type Table, Unreadable } from '../table.js';
import { SHEET_DIGITS } from '../xlsx/number-format.js';
import { DateColumn } from './date-column.js';
import { NumberColumn } from './number-column.js';
import { checkedJson, listOf, toBoolean, toInteger, toJson, toList } from './plain-values.js';

type Source = Pick<Table, 'format' | 'delimiter'>;
type Value = Json | Unreadable;
/** A cell that is neither empty, an error, an array nor an object. */
type Scalar = Exclude<Cell, null | undefined | { type: 'error' | 'json' }>;

function textOf(cell: Scalar): string {
  return typeof cell === 'object' ? cell.text : String(cell).trim();
}

function toText(cell: Scalar, { format }: Source): Value {
  if (typeof cell !== 'object') return String(cell);
  if (cell.type === 'date') return cell.text;
  if (format === 'xlsx' && Math.abs(Number(cell.text)) >= 10 ** SHEET_DIGITS) {
    return new Unreadable(`is a number of which a spreadsheet keeps only ${SHEET_DIGITS} digits; enter it as text`);
  }
  return cell.shown ?? cell.text;
}

function reader(
  convert: (cell: Scalar) => Value,
  more: { column?: NumberColumn | DateColumn; ofJson?: (value: unknown) => Value; keepsBlank?: boolean } = {},
): ColumnReader {
  const { column, ofJson, keepsBlank } = more;
  return {
    needsObserving: column !== undefined,
    observe(cell, row) {
      if (typeof cell === 'string') column?.observe(cell.trim(), row);
    },
    settle: () => column?.settle(),
    convert(cell) {
      if (cell === null || cell === undefined) return cell;
      if (typeof cell !== 'object') return !keepsBlank && textOf(cell) === '' ? null : convert(cell);
      if (cell.type === 'error') return new Unreadable(cell.message);
      if (cell.type !== 'json') return convert(cell);
      return ofJson ? ofJson(cell.value) : new Unreadable('is an array or object, which this field does not take');
    },
  };
}

const isNumber = (cell: Scalar): boolean => typeof cell === 'object' && cell.type === 'number';

export function readColumn(source: Source, kind: ColumnKind, options: ColumnOptions = {}): ColumnReader {
  switch (kind) {
    case 'text':
      return reader((cell) => toText(cell, source), { keepsBlank: true });
    case 'boolean':
      return reader((cell) => toBoolean(textOf(cell)));
    case 'integer':
    case 'decimal': {
      const column = new NumberColumn(source, kind === 'integer', options);
      const convert = (cell: Scalar): Value => {
        const value = isNumber(cell) ? textOf(cell) : column.convert(textOf(cell));
        return kind === 'integer' && typeof value === 'string' ? toInteger(value) : value;
      };
      return reader(convert, { column });
    }
    case 'date':
    case 'datetime': {
      const column = new DateColumn(kind === 'datetime', options);
      return reader((cell) => column.convert(textOf(cell)), { column });
    }
    case 'json': {
      const isJsonFile = source.format === 'json' || source.format === 'jsonl';
      const convert = (cell: Scalar): Value => {
        if (typeof cell === 'string' && isJsonFile) return cell;
        return typeof cell === 'object' && cell.type === 'date' ? cell.text : toJson(textOf(cell));
      };
      return reader(convert, { ofJson: checkedJson, keepsBlank: isJsonFile });
    }
    case 'list':
      return reader((cell) => toList(textOf(cell), options.choices), { ofJson: (value) => listOf(checkedJson(value)) });
  }
}
