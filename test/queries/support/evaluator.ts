import Big from 'big.js';

// What expressions mean, worked out in memory. An expression is a tree of `[operation, ...operands]`. A value is null,
// a boolean, a string, a Big, a Date (midnight UTC for a date), a record, or an array of those.

export const Exact = Big();
Exact.DP = 20;
Exact.RM = Big.roundHalfUp;

export function compare(a, b) {
  if (a instanceof Exact) return a.cmp(b);
  if (typeof a === 'string') return Buffer.compare(Buffer.from(a), Buffer.from(b));
  if (a._ref) return compare(a._ref, b._ref);
  return Math.sign(Number(a) - Number(b));
}

const strict =
  (operation) =>
  (...operands) =>
    operands.includes(null) ? null : operation(...operands);

const present = (values) => values.filter((value) => value !== null);
const equal = (a, b) => (a === null || b === null ? a === b : compare(a, b) === 0);
const some = (truths) => truths.includes(true) || (truths.includes(null) ? null : false);
const every = (truths) => !truths.includes(false) && (truths.includes(null) ? null : true);
const least = (values) => present(values).sort(compare).at(0) ?? null;
const greatest = (values) => present(values).sort(compare).at(-1) ?? null;
const sum = (values) => present(values).reduce((total, value) => total.plus(value), Exact(0));
const divide = (a, b) => (b.eq(0) ? null : a.div(b));

const OPERATIONS = {
  '==': equal,
  '!=': (a, b) => !equal(a, b),
  '<': strict((a, b) => compare(a, b) < 0),
  '<=': strict((a, b) => compare(a, b) <= 0),
  '>': strict((a, b) => compare(a, b) > 0),
  '>=': strict((a, b) => compare(a, b) >= 0),
  in: strict((value, list) => some(list.map((item) => strict(equal)(value, item)))),
  '&&': (...truths) => every(truths),
  '||': (...truths) => some(truths),
  not: strict((truth) => !truth),
  choose: (truth, a, b) => (truth ? a : b),
  '+': strict((a, b) => (typeof a === 'string' ? a + b : a.plus(b))),
  '-': strict((a, b) => a.minus(b)),
  '*': strict((a, b) => a.times(b)),
  '/': strict(divide),
  '%': strict((a, b) => (b.eq(0) ? null : a.mod(b))),
  negate: strict((a) => a.neg()),
  list: (...items) => items,
  contains: strict((text, part) => text.includes(part)),
  startsWith: strict((text, part) => text.startsWith(part)),
  endsWith: strict((text, part) => text.endsWith(part)),
  lower: strict((text) => text.toLowerCase()),
  size: strict((sized) => Exact([...sized].length)),
  date: strict((time) => new Date(time.toISOString().slice(0, 10))),
  year: strict((time) => Exact(time.getUTCFullYear())),
  coalesce: (...values) => present(values)[0] ?? null,
  least: (...values) => least(values),
  greatest: (...values) => greatest(values),
  sum: strict(sum),
  min: strict(least),
  max: strict(greatest),
  avg: strict((values) => divide(sum(values), Exact(present(values).length))),
  join: strict((values, separator) => present(values).join(separator)),
};

const MACROS = {
  exists: (items, body) => items.map(body).includes(true),
  all: (items, body) => every(items.map(body)),
  filter: (items, body) => items.filter((item) => body(item) === true),
  map: (items, body) => items.map(body),
};

/** `names` has the record's fields and relations, and the variables in scope. */
export function evaluate([operation, ...operands], names) {
  const [first, second, third] = operands;
  if (operation === 'literal') return second;
  if (operation === 'name') return names[first];
  if (operation === 'member') return evaluate(first, names)?.[second] ?? null;
  if (operation in MACROS) {
    const items = evaluate(first, names);
    return items && MACROS[operation](items, (item) => evaluate(third, { ...names, [second]: item }));
  }
  return OPERATIONS[operation](...operands.map((operand) => evaluate(operand, names)));
}

const FUNCTIONS = ['date', 'year', 'coalesce', 'least', 'greatest'];

export function print([operation, ...operands]) {
  const [first, second, third] = operands;
  if (operation === 'literal' || operation === 'name') return first;
  if (operation === 'member') return `${print(first)}.${second}`;
  if (operation in MACROS) return `${print(first)}.${operation}(${second}, ${print(third)})`;
  const all = operands.map(print);
  const [a, ...rest] = all;
  if (operation === 'list') return `[${all.join(', ')}]`;
  if (operation === 'not') return `(!${a})`;
  if (operation === 'negate') return `(-${a})`;
  if (operation === 'choose') return `(${a} ? ${rest.join(' : ')})`;
  if (FUNCTIONS.includes(operation)) return `${operation}(${all.join(', ')})`;
  return /^(in|\W+)$/.test(operation) ? `(${all.join(` ${operation} `)})` : `${a}.${operation}(${rest.join(', ')})`;
}
