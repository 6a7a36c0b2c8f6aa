import { quoted } from '../shared/expressions.js';
import type { Column } from './columns.js';

export interface Operator {
  label: string;
  /** `@` stands for the subject, and `$` for the value, if it takes one. */
  template: string;
}

export interface Condition {
  subject: Column;
  operator: Operator;
  value: string;
}

const NUMBER = /^-?\d+(\.\d+)?$/;

const operators = (templates: Record<string, string>): Operator[] =>
  Object.entries(templates).map(([label, template]) => ({ label, template }));

const IS = operators({ is: '@ == $' });
const EQUALITY = [...IS, ...operators({ 'is not': '@ != $' })];
const PRESENCE = operators({ 'has no value': '@ == null', 'has a value': '@ != null' });
const TEXT = operators({
  contains: '@.lower().contains($.lower())',
  'starts with': '@.lower().startsWith($.lower())',
});
const SIZE = operators({ 'is over': '@ > $', 'is at least': '@ >= $', 'is under': '@ < $', 'is at most': '@ <= $' });
const TIME = operators({
  'is after': '@ > $',
  'is on or after': '@ >= $',
  'is before': '@ < $',
  'is on or before': '@ <= $',
});
const MEMBERSHIP = operators({
  includes: '$ in @',
  'does not include': '!coalesce($ in @, false)',
  'has no value': 'coalesce(@.size(), 0) == 0',
  'has a value': '@.size() > 0',
});

const OPERATORS: Record<Column['kind'], Operator[]> = {
  text: [...TEXT, ...EQUALITY],
  integer: [...EQUALITY, ...SIZE],
  decimal: [...EQUALITY, ...SIZE],
  sequence: [...EQUALITY, ...SIZE],
  date: [...EQUALITY, ...TIME],
  datetime: TIME,
  boolean: IS,
  choice: EQUALITY,
  ref: EQUALITY,
  json: [],
};

export const operatorsOf = ({ kind, multiple }: Column): Operator[] =>
  multiple ? MEMBERSHIP : [...OPERATORS[kind], ...PRESENCE];

export const takesValue = ({ template }: Operator): boolean => template.includes('$');

export const isNumeric = ({ kind }: Column): boolean => ['integer', 'decimal', 'sequence'].includes(kind);

/** Whatever is not plainly a number or a truth value is quoted, so a value can never become code. */
function literalOf(subject: Column, value: string): string {
  const isBare = isNumeric(subject) ? NUMBER.test(value) : subject.kind === 'boolean' && /^(true|false)$/.test(value);
  return isBare ? value : quoted(value);
}

export function objectionTo({ subject, operator, value }: Condition): string | undefined {
  if (!takesValue(operator)) return undefined;
  if (isNumeric(subject)) return NUMBER.test(value) ? undefined : 'Enter a number, such as 12.5';
  return value === '' ? 'Enter a value' : undefined;
}

export const expressionOf = ({ subject, operator, value }: Condition): string =>
  operator.template.replace(/[@$]/g, (mark) => (mark === '@' ? subject.name : literalOf(subject, value)));

function valueIn(expression: string, subject: Column, { template }: Operator): string {
  const [before = '', after = ''] = template.replaceAll('@', subject.name).split('$');
  const literal = expression.slice(before.length, expression.length - after.length);
  if (!literal.startsWith('"')) return literal;
  try {
    return JSON.parse(literal) as string;
  } catch {
    return '';
  }
}

/** The address holds expressions. This finds the condition that would be written as exactly this one, if any. */
export function conditionOf(expression: string, subjects: Column[]): Condition | undefined {
  return subjects
    .filter(({ name }) => expression.includes(name))
    .flatMap((subject) =>
      operatorsOf(subject).map((operator) => ({ subject, operator, value: valueIn(expression, subject, operator) })),
    )
    .find((condition) => expressionOf(condition) === expression);
}
