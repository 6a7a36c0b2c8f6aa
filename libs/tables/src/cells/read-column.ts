import type { ColumnKind, ColumnOptions, ColumnReader, Table } from '../table.js';

export function readColumn(
  _table: Pick<Table, 'format' | 'delimiter'>,
  kind: ColumnKind,
  _options: ColumnOptions = {},
): ColumnReader {
  return {
    needsObserving: false,
    observe: () => undefined,
    settle: () => undefined,
    convert(cell) {
      if (typeof cell !== 'string') return cell === undefined ? undefined : null;
      if (kind === 'integer') return Number(cell);
      return kind === 'boolean' ? cell === 'true' : cell;
    },
  };
}
