import fc from 'fast-check';
import { FIELDS, held, NOW, REVERSES, SAMPLES } from './people.js';

// Well-typed expressions over a person. `scope` has the kind of each variable, and the nth is called `x{n}`.

export const KINDS = Object.keys(FIELDS);

const COMPARISONS = ['==', '!=', '<', '<=', '>', '>='];
const TEXT_TESTS = ['contains', 'startsWith', 'endsWith'];
const NULL = fc.constant(['literal', 'null', null]);
const TODAY = fc.constant(['literal', 'today()', new Date(NOW.slice(0, 10))]);

const pick = (values) => fc.constantFrom(...values);
const later = (make) => fc.constant(null).chain(make);
const forSome = (values, make) => pick(values).chain(make);
const node = (operations, ...operands) => fc.tuple(pick([operations].flat()), ...operands);
const variadic = (operations, first, others) =>
  fc.tuple(node(operations, first), fc.array(others, { maxLength: 2 })).map((parts) => parts.flat());

function literal(kind) {
  return pick(SAMPLES[kind]).map((value) => {
    const source = ['integer', 'decimal', 'boolean'].includes(kind) ? String(value) : JSON.stringify(value);
    return ['literal', source, kind === 'ref' ? { _ref: value } : held(kind, value)];
  });
}

const named = (names) => node('name', pick(names));

function leaf(kind, scope) {
  const variables = (wanted) => scope.flatMap((own, n) => (own === wanted ? [`x${n}`] : []));
  const options = [named(FIELDS[kind]), node('member', named(FIELDS.ref), pick(FIELDS[kind]))];
  if (variables(kind).length > 0) options.push(named(variables(kind)), named(variables(kind)));
  if (variables('ref').length > 0) {
    const member = node('member', named(variables('ref')), pick(FIELDS[kind]));
    options.push(member, member, member);
  }
  // A string is a date, a time or a ref only beside one.
  if (['text', 'integer', 'decimal', 'boolean'].includes(kind)) options.push(literal(kind));
  if (kind === 'date') options.push(TODAY);
  return fc.oneof(...options);
}

function macro(operations, itemKind, bodyKind, depth, scope) {
  const body = expression(bodyKind, depth, [...scope, itemKind]);
  return node(operations, list(itemKind, depth, scope), fc.constant(`x${scope.length}`), body);
}

function list(kind, depth, scope) {
  return later(() => {
    const item = expression(kind, depth - 1, scope);
    const relations = Object.values(REVERSES);
    const options = [variadic('list', item, fc.oneof(item, item, NULL))];
    if (kind === 'ref') options.push(named(relations), named(relations), node('member', item, pick(relations)));
    if (kind !== 'ref' || depth > 0) options.push(macro('map', 'ref', kind, depth - 1, scope));
    if (depth > 0) {
      options.push(macro('filter', kind, 'boolean', depth - 1, scope));
      options.push(forSome(KINDS, (from) => macro('map', from, kind, depth - 1, scope)));
    }
    return fc.oneof(...options);
  });
}

const COMPARABLE = { integer: 'decimal', decimal: 'integer', date: 'datetime', datetime: 'date' };
const comparableTo = (kind) => [kind, kind, COMPARABLE[kind] ?? kind];

/** Compares `left` with literals, on either side. */
function againstLiterals(kind, left) {
  const value = forSome(comparableTo(kind), literal);
  return fc.oneof(
    node(COMPARISONS, left, value),
    node(COMPARISONS, value, left),
    node(COMPARISONS, left, NULL),
    node('in', left, variadic('list', value, fc.oneof(value, NULL))),
    ...(kind === 'text' ? [node(TEXT_TESTS, left, value)] : []),
  );
}

function ownOperations(kind, depth, scope) {
  const of = (...kinds) => forSome(kinds, (one) => expression(one, depth, scope));
  const listOf = (...kinds) => forSome(kinds, (one) => list(one, depth, scope));
  const [number, moment] = [of('integer', 'decimal'), of('date', 'datetime')];
  const sums = (operand) => [node(['+', '-', '*', '%'], operand, operand), node('negate', operand)];
  switch (kind) {
    case 'boolean':
      return [
        forSome(KINDS, (one) => node(COMPARISONS, of(one), of(...comparableTo(one)))),
        forSome(KINDS, (one) => againstLiterals(one, of(one))),
        forSome(KINDS, (one) => node('in', of(one), listOf(...comparableTo(one)))),
        forSome(['ref', ...KINDS], (one) => macro(['exists', 'all'], one, 'boolean', depth, scope)),
        node(['&&', '||'], of(kind), of(kind)),
        node('not', of(kind)),
        node(TEXT_TESTS, of('text'), of('text')),
      ];
    case 'integer':
      return [
        ...sums(of(kind)),
        node('size', fc.oneof(of('text'), listOf(...KINDS))),
        node('year', moment),
        node('sum', listOf(kind)),
      ];
    case 'decimal':
      return [...sums(number), node('/', number, number), node(['sum', 'avg'], listOf('integer', kind))];
    case 'text':
      return [node('+', of(kind), of(kind)), node('lower', of(kind)), node('join', listOf(kind), of(kind))];
    case 'date':
      return [node('date', fc.oneof(moment, literal('datetime')))];
    default:
      return [];
  }
}

export function expression(kind, depth, scope = []) {
  if (depth <= 0) return leaf(kind, scope);
  return later(() => {
    const same = expression(kind, depth - 1, scope);
    const other = fc.oneof(same, same, NULL, ...(kind === 'ref' ? [] : [literal(kind)]));
    const general = fc.oneof(
      leaf(kind, scope),
      node('member', expression('ref', depth - 1, scope), pick(FIELDS[kind])),
      node('choose', expression('boolean', depth - 1, scope), same, other),
      variadic(['coalesce', 'least', 'greatest'], same, other),
      node(['min', 'max'], list(kind, depth - 1, scope)),
    );
    return fc.oneof(general, general, ...ownOperations(kind, depth - 1, scope));
  });
}

/** Conditions of the shape that an index or the link table can serve, alone and combined. */
export function fieldCondition() {
  const one = forSome(KINDS, (kind) => againstLiterals(kind, named(FIELDS[kind])));
  const some = fc.oneof(one, node('not', one), node(['&&', '||'], one, one));
  return fc.oneof(one, node(['&&', '||', '=='], some, some), node('not', some));
}
