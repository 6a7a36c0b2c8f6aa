import { sql } from 'kysely';
import { declaredValue, type Field, isDeclared, isLive, isOfType, type ResourceType } from '#catalog';
import type { Sql } from '#database';
import { type Compiler, inParameter, lowerCase } from '#expressions';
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
      .filter(([, field]) => field.kind === 'text' && !seen.has(field) && seen.add(field))
      .map(([name, field]) => {
        const text = isDeclared(field) ? declaredValue('item', field) : member.store.sqlOf('item', name);
        return member === type ? text : sql`case when ${isOfType('item', [member])} then ${text} end`;
      }),
  );
}

function searchFor(type: ResourceType, search = ''): Sql[] {
  const words = search.split(/\s+/).filter(Boolean);
  if (words.length === 0) return [];
  const text = sql`array_to_string(array[${sql.join([sql`''`, ...textsOf(type)])}], ' ')`;
  const tests = words.map((word) => sql`strpos(searched.text, ${folded(sql`${word}::text`)}) > 0`);
  return [sql`(select ${sql.join(tests, sql` and `)} from (select ${folded(text)} as text offset 0) searched)`];
}

/** What the row `item` must meet to be selected. */
export function conditionsOf(compiler: Compiler, type: ResourceType, { filter, search, deleted }: Selection): Sql[] {
  const live = isLive('item', type);
  return [
    ...(deleted === 'include' ? [] : [deleted === 'only' ? sql`not (${live})` : live]),
    ...filter.map((source) => inParameter('filter', () => compiler.filter(source))),
    ...searchFor(type, search),
  ];
}
