import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { sql } from 'kysely';
import { z } from 'zod';
import { rowsOf } from '#catalog';
import { Problem, suggest, WholeNumberText } from '#common';
import { allOf, type Sql } from '#database';
import {
  AGGREGATE_NAMES,
  aggregateOf,
  boundResource,
  Compiler,
  constant,
  inParameter,
  ordered,
  type Scalar,
  sortTermsOf,
} from '#expressions';
import type { Caller } from '#http';
import { conditionsOf, isSelected } from './conditions.js';
import { Repeatable, selectionShape } from './parameters.js';
import { Readings } from './readings.js';

export const AggregateParameters = z.strictObject({
  ...selectionShape,
  by: Repeatable(16).describe('name:EXPRESSION. Repeat it to group by several.'),
  value: Repeatable(32).describe(
    'name:FN(EXPRESSION), where FN is count, sum, min, max or avg. Repeat it for several.',
  ),
  sort: z.string().optional().describe('Names of by and value separated by commas, `-` for descending.'),
  limit: WholeNumberText(1, 1000).default(1000),
});

export type AggregateParameters = z.output<typeof AggregateParameters>;

export const Groups = z.object({
  items: z.array(z.record(z.string(), z.unknown())),
  cut: z.literal(true).optional().describe('There are more groups than the limit.'),
});

export type Groups = z.infer<typeof Groups>;

export class AggregateResources extends Query<Groups> {
  constructor(
    readonly caller: Caller,
    readonly type: string,
    readonly parameters: AggregateParameters,
  ) {
    super();
  }
}

interface Output {
  name: string;
  /** For each row. */
  input: Scalar;
  /** For each group. */
  result: Scalar;
}

const NAMED = /^\s*([A-Za-z]\w{0,62})\s*:(.+)$/s;
const CALL = new RegExp(String.raw`^\s*(${AGGREGATE_NAMES.join('|')})\s*\((.*)\)\s*$`, 's');

function outputOf(compiler: Compiler, parameter: 'by' | 'value', written: string, index: number): Output {
  const [, name, source = ''] = NAMED.exec(written) ?? [];
  const [, aggregate = '', argument = ''] = CALL.exec(source) ?? [];
  if (!name || (parameter === 'value' && !aggregate)) {
    const form =
      parameter === 'by' ? 'name:EXPRESSION' : `name:FN(EXPRESSION), where FN is one of ${AGGREGATE_NAMES.join(', ')}`;
    throw Problem.invalidQuery(parameter, `${written.slice(0, 100).toWellFormed()} must be ${form}`);
  }
  return inParameter(parameter, () => {
    const countsRows = parameter === 'value' && aggregate === 'count' && /^\s*\*?\s*$/.test(argument);
    const input = countsRows ? constant('boolean', true) : compiler.value(parameter === 'by' ? source : argument);
    const column: Scalar = { kind: input.kind, sql: sql.id(`_c${index}`), isSimple: true };
    return { name, input, result: parameter === 'by' ? column : aggregateOf(compiler.context, aggregate, column) };
  });
}

/** A JSON number, or a string where a number would be rounded. */
const exactInteger = (value: Sql): Sql =>
  sql`case when abs(${value}) > ${sql.lit(Number.MAX_SAFE_INTEGER)} then to_jsonb(${value}::text) else to_jsonb(${value}) end`;

function orderOf(outputs: Output[], sort: string | undefined): Sql[] {
  return inParameter('sort', () => (sort ? sortTermsOf(sort) : [])).map(({ source, isDescending }) => {
    const output = outputs.find(({ name }) => name === source);
    if (!output)
      throw Problem.invalidQuery(
        'sort',
        `${source} is not the name of a by or a value${suggest(
          source,
          outputs.map(({ name }) => name),
        )}`,
      );
    return sql`${output.result.sql} ${sql.raw(isDescending ? 'desc' : 'asc')} nulls last`;
  });
}

@QueryHandler(AggregateResources)
export class AggregateResourcesHandler implements IQueryHandler<AggregateResources> {
  constructor(private readonly readings: Readings) {}

  execute({ caller, type: typeName, parameters }: AggregateResources): Promise<Groups> {
    const { by, value, sort, limit, on, view } = parameters;
    return this.readings.of(caller, async (now) => {
      const reading = now.with({ on, view });
      const type = reading.catalog.require(typeName);
      const compiler = new Compiler(reading.newContext(), boundResource('item', type));
      const outputs = [...by, ...value].map((written, index) =>
        outputOf(compiler, index < by.length ? 'by' : 'value', written, index),
      );
      if (outputs.length === 0) throw Problem.invalidQuery('value', 'give a value or a by, such as value=n:count(id)');
      const twice = outputs.find(({ name }, index) => outputs.findIndex((other) => other.name === name) < index);
      if (twice) throw Problem.invalidQuery('value', `the name ${twice.name} is used twice`);

      const { from, where } = rowsOf('item', type, reading.moment);
      const groups = outputs.slice(0, by.length).map(({ result }) => result.sql);
      const order = [...orderOf(outputs, sort), ...groups];
      const rows = await reading.session.query(sql<Record<string, unknown>>`
        select ${sql.join(outputs.map(({ name, result }) => sql`${result.kind === 'integer' ? exactInteger(result.sql) : result.sql} as ${sql.id(name)}`))}
        from (
          select ${sql.join(outputs.map(({ input }, index) => sql`${ordered(input)} as ${sql.id(`_c${index}`)}`))}
          from ${from} where ${allOf([...where, isSelected(type, parameters.deleted), ...conditionsOf(compiler, parameters)])} offset 0
        ) input
        ${groups.length > 0 ? sql`group by ${sql.join(groups)} order by ${sql.join(order)}` : sql``} limit ${limit + 1}`);
      return { items: rows.slice(0, limit), ...(rows.length > limit && { cut: true }) };
    });
  }
}
