// Apostrophes in front count too, so that the guard can always be told from the text.
const NEEDS_GUARD = /^'*(?:$|[\t\r\n]|\s*[=+\-@＝＋－＠])/;

/** Puts an apostrophe before text that a spreadsheet would run, and before empty text, which would read as null. */
export function guard(text: string): string {
  return NEEDS_GUARD.test(text) ? `'${text}` : text;
}

export function unguard(text: string): string {
  return text.startsWith("'") && NEEDS_GUARD.test(text.slice(1)) ? text.slice(1) : text;
}
