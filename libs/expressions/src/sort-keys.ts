import { sql } from 'kysely';
import { expect } from './coercion.js';
import type { Compiler } from './compiler.js';
import { refuse } from './expression-error.js';
import { outsideStrings } from './parse.js';
import type { Scalar } from './value.js';

const MAX_TERMS = 8;

export interface SortTerm {
  source: string;
  isDescending: boolean;
}

export interface SortKey {
  value: Scalar;
  isDescending: boolean;
}

/** Splits at the commas outside brackets and strings. A leading minus means descending. */
export function sortTermsOf(sort: string): SortTerm[] {
  const commas = [...outsideStrings(sort)].filter(({ character, depth }) => character === ',' && depth === 0);
  if (commas.length >= MAX_TERMS) refuse(`may have ${MAX_TERMS} terms`);
  const ends = [...commas.map(({ offset }) => offset), sort.length];
  return ends.map((end, index) => {
    const term = sort.slice((ends[index - 1] ?? -1) + 1, end).trim();
    return { source: term.replace(/^-/, ''), isDescending: term.startsWith('-') };
  });
}

/** JSON sorts as two keys: its numbers first, and then the rest as text. */
export function sortKeysOf(compiler: Compiler, sort: string): SortKey[] {
  return sortTermsOf(sort).flatMap(({ source, isDescending }) => {
    const value = compiler.value(source);
    const values: Scalar[] =
      value.kind === 'json'
        ? [expect(compiler.context, value, 'decimal'), { kind: 'text', sql: sql`(${value.sql} #>> '{}')` }]
        : [value];
    return values.map((key) => ({ value: key, isDescending }));
  });
}
