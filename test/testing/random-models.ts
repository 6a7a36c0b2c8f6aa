import fc from 'fast-check';

const oneOf = (...values) => fc.constantFrom(...values);
const bounds = (kind, ...ranges) => oneOf({}, ...ranges).map((range) => ({ kind, ...range }));

// Each has room for the records of one run, so that it can be unique.
const roomy = fc.oneof(
  bounds('text', { maxLength: 1 }, { maxLength: 3 }, { default: 'same' }),
  bounds('integer', { min: 1000 }, { max: -5 }, { min: -200, max: 200 }, { min: Number.MAX_SAFE_INTEGER - 500 }),
  bounds(
    'decimal',
    { scale: 0, min: '0.5' },
    { min: '0.001', max: '0.009' },
    { max: '-1.555', scale: 2 },
    { scale: 38 },
  ),
  bounds('date', { max: '1999-12-31' }, { min: '9998-01-01' }),
  bounds('datetime', { min: '2030-01-01T00:00:00+05:30' }, { max: '2001-01-01T00:00:00Z' }),
);

const narrow = fc.oneof(
  bounds('integer', { min: 3, max: 3 }),
  bounds('decimal', { min: '-0.19', max: '-0.01', scale: 1 }),
  bounds('date', { min: '2020-02-29', max: '2020-02-29' }),
  oneOf({ kind: 'boolean' }, { kind: 'json' }, { kind: 'sequence' }),
  oneOf(true, false).map((multiple) => ({ kind: 'choice', options: ['a', 'b'], multiple })),
);

const deciding = oneOf(
  [{ kind: 'boolean' }, { true: ['x'] }],
  [{ kind: 'integer' }, { 40: [], 41: ['x', 'y'] }],
  [{ kind: 'text' }, { some: ['x'] }],
  [
    { kind: 'choice', options: ['a', 'b', 'c'] },
    { a: [], c: ['y'] },
  ],
);

const typePlan = fc.record({
  key: roomy,
  others: fc.array(fc.oneof(roomy, narrow), { maxLength: 4 }),
  choice: fc.option(deciding),
  isAbstract: fc.boolean(),
  refs: fc.array(fc.record({ to: fc.nat(3), also: fc.option(fc.nat(3)), isUnique: fc.boolean() }), { maxLength: 3 }),
  builtIn: oneOf(null, null, 'order', 'payable', 'payment', 'comment'),
});

/** A ref that leads only to its own type or to later ones is loose, so each type can have a first record. */
function typesOf({ key, others, choice, isAbstract, refs, builtIn }, index) {
  const fields = { key, ...Object.fromEntries(others.map((field, n) => [`other${n}`, field])) };
  const unique = { byKey: ['key'] };
  if (choice) fields.chosen = { kind: 'choice', by: 'deciding', options: choice[1] };
  if (builtIn) fields.builtIn = { kind: 'ref', to: builtIn };
  refs.forEach(({ to, also, isUnique }, n) => {
    const targets = [...new Set([to, also ?? to])];
    fields[`ref${n}`] = { kind: 'ref', to: targets.map((one) => `type${one}`), loose: Math.min(...targets) >= index };
    if (isUnique) unique[`byRef${n}`] = [`ref${n}`];
  });
  for (const name of Object.keys(fields)) fields[name] = { ...fields[name], required: true };
  if (choice) fields.deciding = choice[0];
  const subtype = { extends: `type${index}`, fields: { own: { kind: 'text', required: true } } };
  return [
    [`type${index}`, { abstract: isAbstract, fields, unique }],
    [`subtype${index}`, subtype],
  ];
}

export const randomModels = fc
  .array(typePlan, { minLength: 4, maxLength: 4 })
  .map((plans) => Object.fromEntries(plans.flatMap(typesOf)));
