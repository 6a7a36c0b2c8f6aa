import { sql } from 'kysely';
import {
  declaredValue,
  type Field,
  isComputed,
  isDeclared,
  isLive,
  isOfType,
  type ResourceType,
  rowNamedBy,
} from '#catalog';
import { anyOf, type Sql } from '#database';
import { type Compiler, inParameter, lowerCase, momentAt } from '#expressions';
import type { Selection } from './parameters.js';

/** Lower case, without accents. Some letters do not decompose, so they are replaced. */
function folded(text: Sql): Sql {
  const bare = sql`regexp_replace(${lowerCase(sql`normalize(${text}, nfkd)`)}, '[\\u0300-\\u036f]', '', 'g')`;
  return sql`replace(replace(replace(translate(${bare}, 'øłđðıς', 'olddiσ'), 'ß', 'ss'), 'æ', 'ae'), 'œ', 'oe')`;
}

function textsOf(type: ResourceType): Sql[] {
  const seen = new Set<Field>();
  return type.family.flatMap((member) =>
    [...member.fields]
      .filter(([, field]) => field.kind === 'text' && !isComputed(field) && !seen.has(field) && seen.add(field))
      .map(([name, field]) => {
        const text = isDeclared(field) ? declaredValue('item', field) : member.store.sqlOf('item', name);
        return member === type ? text : sql`case when ${isOfType('item', [member])} then ${text} end`;
      }),
  );
}

function hasWords(type: ResourceType, words: string[]): Sql {
  const text = sql`array_to_string(array[${sql.join([sql`''`, ...textsOf(type)])}], ' ')`;
  const tests = words.map((word) => sql`strpos(searched.text, ${folded(sql`${word}::text`)}) > 0`);
  return sql`(select ${sql.join(tests, sql` and `)} from (select ${folded(text)} as text offset 0) searched)`;
}

function searchFor({ context, self }: Compiler, search = ''): Sql[] {
  const words = search.split(/\s+/).filter(Boolean);
  if (words.length === 0) return [];
  const { types = context.catalog.types, row, position } = self.target ?? {};
  const tests = types.map((type) =>
    row === 'item'
      ? hasWords(type, words)
      : sql`exists(select from ${rowNamedBy('item', [type], momentAt(context, position), self.sql)} where ${hasWords(type, words)})`,
  );
  return [anyOf(tests)];
}

/** The condition on the row `item` that `deleted` stands for. */
export function isSelected(type: ResourceType, deleted: Selection['deleted']): Sql {
  if (deleted === 'include') return sql`true`;
  return deleted === 'only' ? sql`not (${isLive('item', type)})` : isLive('item', type);
}

/** What the compiler's resource must meet to pass the filters and the search. */
export function conditionsOf(compiler: Compiler, { filter, search }: Pick<Selection, 'filter' | 'search'>): Sql[] {
  return [
    ...filter.map((source) => inParameter('filter', () => compiler.filter(source))),
    ...searchFor(compiler, search),
  ];
}
