const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;' };

/** xlsx writes what XML cannot hold as `_x000D_`, so text that looks like that is escaped too. */
export function escapeText(text: string): string {
  return text.replace(
    /[&<>\ufffe\uffff]|[^\P{Cc}\t\n]|_(?=x[\dA-Fa-f]{4})/gu,
    (sign) => ENTITIES[sign] ?? `_x${sign.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}_`,
  );
}

export function unescapeText(text: string): string {
  // XML reads any raw line ending as LF, which sax leaves to its caller.
  return text
    .replaceAll('\r\n', '\n')
    .replace(/_x([\dA-Fa-f]{4})_/g, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
}
