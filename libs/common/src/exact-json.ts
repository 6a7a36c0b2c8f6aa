import Big from 'big.js';

/** A JSON number that a double would round. Decimals take it as written, and everything else refuses it. */
export class LongNumber {
  constructor(private readonly source: string) {}

  toString(): string {
    return this.source;
  }

  toJSON(): string {
    return this.source;
  }
}

// A double holds any 15 digits, so most bodies can skip the slower parse.
const MAY_ROUND = /[:,[]\s*-?(?:[\d.]{16}|[\d.]{1,15}[eE][+-]?\d{3})/;

function keepLongNumbers(_key: string, value: unknown, context?: { source?: string }): unknown {
  if (typeof value !== 'number' || context?.source === undefined) return value;
  return Number.isFinite(value) && new Big(context.source).eq(String(value)) ? value : new LongNumber(context.source);
}

export function parseExactJson(text: string): unknown {
  return MAY_ROUND.test(text) ? JSON.parse(text, keepLongNumbers) : JSON.parse(text);
}
