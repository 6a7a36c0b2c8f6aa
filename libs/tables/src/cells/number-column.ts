import { type ColumnOptions, type Table, Unreadable } from '../table.js';
import { Convention, quoted } from './convention.js';
import { isShortenedBySpreadsheet, type Mark, parseNumber } from './numbers.js';

type Source = Pick<Table, 'format' | 'delimiter'>;

/** Reads the numbers of a column that are written as text. */
export class NumberColumn {
  private readonly mark: Convention<Mark>;
  private readonly currencies = new Map<string, number>();
  /** The marks in cells such as `1,234`, and whether any has other digits than 000 after it. */
  private readonly doubtful = { hasComma: false, hasPoint: false, hasFraction: false };

  constructor(
    private readonly source: Source,
    private readonly isInteger: boolean,
    { decimal }: ColumnOptions,
  ) {
    this.mark = new Convention('decimal', ['comma', 'point'], decimal);
  }

  observe(text: string, row: number): void {
    const { readings, currency } = parseNumber(text);
    this.mark.observe(readings, text, row);
    if (currency && this.currencies.size < 2 && !this.currencies.has(currency)) this.currencies.set(currency, row);
    if (readings.point === undefined || readings.comma === undefined || readings.point === readings.comma) return;
    this.doubtful[readings.point.includes('.') ? 'hasPoint' : 'hasComma'] = true;
    this.doubtful.hasFraction ||= !/[.,]000/.test(text);
  }

  settle(): { row: number; message: string } | undefined {
    const [first, second] = this.currencies;
    const ambiguity = this.mark.settle(this.usualMark());
    if (ambiguity || !first || !second) return ambiguity;
    const message = `is in ${second[0]}, but row ${first[1]} is in ${first[0]}; put the currency in a column of its own`;
    return { row: second[1], message };
  }

  convert(text: string): string | Unreadable {
    if (isShortenedBySpreadsheet(text)) {
      return new Unreadable(`${quoted(text)} has lost digits in a spreadsheet; format the column as a number or text`);
    }
    const value = this.mark.pick(parseNumber(text).readings, text);
    if (value !== undefined) return value;
    if (/^%|%$/.test(text)) return new Unreadable(`${quoted(text)} is ambiguous; write 12% as either 12 or 0.12`);
    const limit = /\d{39}|\de[+-]?\d\d/i.test(text) ? ' of up to 38 digits on each side of the point' : '';
    return new Unreadable(`${quoted(text)} is not a number${limit}`);
  }

  private usualMark(): Mark | undefined {
    const { format, delimiter } = this.source;
    const { hasComma, hasPoint, hasFraction } = this.doubtful;
    // Where a comma is the decimal mark, programs do not separate cells with it.
    const isPointFile = delimiter === ',' || format === 'json' || format === 'jsonl';
    if (isPointFile && !hasComma) return 'point';
    // In a whole number the mark must be for thousands, if that also suits the kind of file.
    if (!this.isInteger || !hasFraction || (hasComma && hasPoint)) return undefined;
    if (hasComma) return delimiter === ';' ? undefined : 'point';
    return delimiter === ';' ? 'comma' : undefined;
  }
}
