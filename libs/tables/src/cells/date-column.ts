import { type ColumnOptions, Unreadable } from '../table.js';
import { Convention, quoted } from './convention.js';
import { type DateOrder, faultOfDate, MIDNIGHT, parseMoment } from './dates.js';

export class DateColumn {
  private readonly order: Convention<DateOrder>;

  constructor(
    private readonly hasTime: boolean,
    { dateOrder }: ColumnOptions,
  ) {
    this.order = new Convention('dateOrder', ['dmy', 'mdy'], dateOrder);
  }

  observe(text: string, row: number): void {
    if (!/^\d{4}-/.test(text)) this.order.observe(parseMoment(text).days, text, row);
  }

  settle(): { row: number; message: string } | undefined {
    return this.order.settle();
  }

  convert(text: string): string | Unreadable {
    const { days, time, offset } = parseMoment(text);
    const day = this.order.pick(days, text) ?? new Unreadable(`${quoted(text)} ${faultOfDate(text)}`);
    if (day instanceof Unreadable) return day;
    if (!this.hasTime) {
      return time === MIDNIGHT ? day : new Unreadable(`${quoted(text)} has a time of day, which a date would lose`);
    }
    const moment = new Date(`${day}T${time}${offset}`).toISOString();
    return /^(?!0000)\d/.test(moment) ? moment : new Unreadable(`${quoted(text)} lies outside the years 0001 to 9999`);
  }
}
