import { readFile } from 'node:fs/promises';
import { unguard } from '../formula-guard.js';
import type { Row, Table, TableOptions } from '../table.js';

export async function openTable(path: string, { delimiter = ',', nullText }: TableOptions = {}): Promise<Table> {
  const lines = async (): Promise<string[][]> =>
    (await readFile(path, 'utf8')).split(/\r?\n/).map((line) => line.split(delimiter));
  const [columns = []] = await lines();
  async function* rows(): AsyncGenerator<Row[]> {
    yield (await lines())
      .map((cells, at) => ({ row: at + 1, cells: cells.map((one) => (one && one !== nullText ? unguard(one) : null)) }))
      .filter(({ row, cells }) => row > 1 && cells.some((cell) => cell !== null));
  }
  return { format: 'csv', delimiter, columns, headerRow: 1, rows };
}
