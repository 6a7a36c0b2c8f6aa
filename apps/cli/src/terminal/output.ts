import { once } from 'node:events';
import { RelataUnreachable } from '#client';

/** What would move the cursor, restyle the terminal, or reorder the text on it. */
const CONTROL = /[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu;

function escapeOf(character: string): string {
  const short = JSON.stringify(character).slice(1, -1);
  return short === character ? `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}` : short;
}

/** Shows control characters, except those in `kept`, as JSON escapes. */
export function printable(text: string, kept = ''): string {
  return text.replace(CONTROL, (character) => (kept.includes(character) ? character : escapeOf(character)));
}

export function jsonText(value: unknown, indent = 0): string {
  return printable(JSON.stringify(value, null, indent), '\n');
}

/** Waits for a slow reader, so that output does not pile up in memory. */
export async function print(text: string | Uint8Array): Promise<void> {
  if (!process.stdout.write(text)) await once(process.stdout, 'drain');
}

export function printJson(value: unknown): Promise<void> {
  return print(`${jsonText(value, process.stdout.isTTY ? 2 : 0)}\n`);
}

export function printNote(text: string): void {
  console.error(printable(text));
}

function messageOf(error: unknown): string {
  if (error instanceof AggregateError && !error.message) return messageOf(error.errors[0]);
  if (error instanceof RelataUnreachable) return `${error.message} Check that it runs, or set --url.`;
  return error instanceof Error ? error.message : String(error);
}

export function printFailure(error: unknown): void {
  console.error(`relata: ${printable(messageOf(error), '\n')}`);
}
