import type { ReactNode } from 'react';

const TO_THE_MINUTE = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' });
const TO_THE_SECOND = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'medium' });
// A date has no zone, and is parsed as midnight in UTC.
const DAY = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeZone: 'UTC' });

/** A date, or a time in the reader's zone. Its title is the exact value. */
export function Time({ value, withSeconds = false }: { value: string; withSeconds?: boolean }): ReactNode {
  const moment = new Date(value);
  if (Number.isNaN(moment.getTime())) return value;
  const timeFormat = withSeconds ? TO_THE_SECOND : TO_THE_MINUTE;
  return (
    <time dateTime={value} title={value} className="figures">
      {(value.includes('T') ? timeFormat : DAY).format(moment)}
    </time>
  );
}
