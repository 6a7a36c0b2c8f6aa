/** Any text as a string literal of an expression. JSON's escapes are all valid there. */
export const quoted = (text: string): string => JSON.stringify(text.toWellFormed());
