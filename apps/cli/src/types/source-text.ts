const WIDTH = 110;

const escapeOf = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** Users' text gets into generated code only through this, `keyOf` and `documented`. */
export function literalOf(value: unknown): string {
  return JSON.stringify(value).replace(/[\u007f-\u009f\u2028-\u202e\u2066-\u2069]/g, escapeOf);
}

export function keyOf(name: string): string {
  return /^[A-Za-z_$][\w$]*$/.test(name) ? name : literalOf(name);
}

export function documented(description: string | undefined, member: string): string {
  const text = description
    ?.replace(/[\s\p{Cc}\p{Cf}]+/gu, ' ')
    .replaceAll('*/', '* /')
    .trim();
  // An at sign would start a tag, and the compiler obeys some, such as @ts-ignore.
  return text ? `/** ${text.replaceAll('@', '\\@')} */\n${member}` : member;
}

export function unionOf(members: string[]): string {
  const distinct = [...new Set(members)];
  return distinct.includes('unknown') ? 'unknown' : distinct.join(' | ') || 'never';
}

export function blockOf(lines: string[]): string {
  return `{\n${lines.join('\n').replace(/^/gm, '  ')}\n}`;
}

/** An object type, with as many members on a line as fit. */
export function objectOf(members: string[]): string {
  if (members.length === 0) return 'Record<string, never>';
  const fits = (text: string): boolean => text.length <= WIDTH && !text.includes('\n');
  if (fits(members.join('; '))) return `{ ${members.join('; ')} }`;
  const lines: string[] = [];
  for (const member of members) {
    const last = lines.pop();
    if (last === undefined) lines.push(`${member};`);
    else lines.push(...(fits(`${last} ${member}`) ? [`${last} ${member};`] : [last, `${member};`]));
  }
  return blockOf(lines);
}
