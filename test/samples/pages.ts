import { readFileSync } from 'node:fs';

export const readPage = (name) => readFileSync(`docs/${name}.md`, 'utf8');

export const blocksIn = (text) =>
  [...text.matchAll(/^```(\w*)\n(.*?)^```$/gms)].map(([, language, code]) => ({ language, code }));

export const recipesIn = (page) =>
  page
    .split(/^### /m)
    .slice(1)
    .map((text) => ({ question: text.split('\n')[0], blocks: blocksIn(text) }));

const CALLER = /^# as (.*)\n/;
const EXCHANGE = /^(GET|POST) (\/[^\s?]+)\s*(?:\?(.*?))?(\{.*?)?\n\n(\d{3}) (\{.*)$/s;

/**
 * A request with its query before percent-encoding or its body, an empty line, and the answer's status and body.
 * A member's starts with `# as ACTOR ROLE…`.
 */
export function exchangeIn(code) {
  const match = EXCHANGE.exec(code.replace(CALLER, ''));
  if (!match) throw new Error(`This sample needs a request and an answer:\n${code}`);
  const [, method, path, query, body, status, answer] = match;
  const parameters = query?.split(/\s*&(?=\w+=)/).map((parameter) => /^(\w+)=(.*)$/s.exec(parameter).slice(1));
  const [actor, ...roles] = CALLER.exec(code)?.[1].split(' ') ?? [];
  return {
    member: actor && { actor, roles },
    method,
    address: parameters ? `${path}?${new URLSearchParams(parameters)}` : path,
    body,
    shown: { status: Number(status), body: JSON.parse(answer) },
  };
}

/** `book/a: {…}` creates a record. Any other entry is a command and its input. */
export const commandsIn = (entries) =>
  entries.flatMap(Object.entries).map(([key, value]) => {
    const [type, id] = key.split('/');
    return id ? ['CreateRecord', { type, id, fields: value }] : [key, value];
  });
