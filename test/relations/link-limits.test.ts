import { beforeEach, describe, expect, test } from '@jest/globals';
import { times } from '../support/helpers.js';
import { useTenant } from '../support/shared.js';
import {
  blank,
  clone,
  convert,
  create,
  graphOf,
  integer,
  link,
  load,
  make,
  merge,
  refTo,
  relatedIds,
  remove,
  restore,
  unlink,
  update,
} from './support/commands.js';

let api;
useTenant((tenant) => (api = tenant));

describe.each(['many', 'ordered', 'period'])('limits of a %s relation', (kind) => {
  const add = (from, to) => link(`node/${from}`, 'next', `${to}`);
  const withLimits = (options) =>
    load(
      api,
      {
        node: {
          fields: { level: integer },
          relations: { next: { kind, to: 'node', reverse: 'previous', ...options } },
        },
      },
      blank('node', times(10)),
    );

  test('max holds in a race, by both names, and at a restore or a merge', async () => {
    await withLimits({ max: 3 });
    const racing = times(8, (n) => (n % 2 ? add(8, n) : link(`node/${n}`, 'previous', '8')));
    expect(await api.race(racing)).toEqual({ ok: 3, 'rule-violated': 5 });
    const [first] = await relatedIds(api, 'node/8', 'next');
    await api.sendAll([remove(`node/${first}`), add(8, 9), make('node/a'), make('node/b'), add('a', 'b')]);
    for (const command of [restore(`node/${first}`), merge('node/a', 'node/8')])
      expect(await api.refusal(...command)).toMatchObject({ rule: 'max', record: 'node/8' });
  });

  test('min lets a record start below it, and holds when links are removed in a race', async () => {
    await withLimits({ min: 2 });
    await api.sendAll(times(6, (n) => add(9, n)));
    expect(await api.race(times(6, (n) => unlink('node/9', 'next', `${n}`)))).toEqual({ ok: 4, 'rule-violated': 2 });
    const [first] = await relatedIds(api, 'node/9', 'next');
    expect(await api.refusal(...unlink(`node/${first}`, 'previous', '9'))).toMatchObject({
      rule: 'min',
      record: 'node/9',
    });
    await api.sendAll([remove('node/9'), restore('node/9')]);
  });

  test('where holds when the link, its owner or its target changes', async () => {
    await withLimits({ where: 'level > _owner.level' });
    await api.sendAll([...times(4, (n) => update(`node/${n}`, { level: n })), add(1, 2)]);
    for (const command of [
      add(1, 0),
      add(1, 9),
      update('node/1', { level: 2 }),
      update('node/2', { level: 1 }),
      merge('node/2', 'node/0'),
    ])
      expect(await api.refusal(...command)).toMatchObject({ rule: 'where', record: 'node/1' });
    expect(await api.brokenRule(...clone('node/1', 'copy', { level: 5 }))).toBe('where');
    expect(await api.race([add(0, 3), update('node/3', { level: 0 })])).toEqual({ ok: 1, 'rule-violated': 1 });
  });

  test('acyclic allows a diamond, and refuses the last link of a racing ring', async () => {
    await withLimits({ acyclic: true });
    await api.sendAll([add(6, 7), add(6, 8), add(7, 9), add(8, 9)]);
    for (const command of [add(6, 6), add(9, 6), merge('node/9', 'node/6')])
      expect(await api.brokenRule(...command)).toBe('acyclic');
    expect(await api.race(times(6, (n) => add(n, (n + 1) % 6)))).toEqual({ ok: 5, 'rule-violated': 1 });
    await api.sendAll([remove('node/7'), remove('node/8'), add(9, 6)]);
    expect(await api.brokenRule(...restore('node/7'))).toBe('acyclic');
  });
});

test('an acyclic ref refuses a ring, however it closes', async () => {
  await load(
    api,
    { node: { fields: { parent: refTo('node', { acyclic: true, loose: true, onDelete: 'keep' }) } } },
    blank('node', times(6)),
  );
  expect(await api.race(times(6, (n) => update(`node/${n}`, { parent: `${(n + 1) % 6}` })))).toEqual({
    ok: 5,
    'rule-violated': 1,
  });
  await create(api, { 'node/a': { parent: 'b' }, 'node/c': { parent: 'a' } });
  for (const command of [make('node/b', { parent: 'c' }), make('node/d', { parent: 'd' })])
    expect(await api.brokenRule(...command)).toBe('acyclic');
});

describe('converting', () => {
  beforeEach(async () => {
    await load(
      api,
      {
        person: { relations: { follows: { kind: 'many', to: 'person' } } },
        teacher: {
          extends: 'person',
          relations: {
            pupils: { kind: 'ordered', to: 'pupil', reverse: 'teachers' },
            deputy: { kind: 'pair', to: 'teacher' },
            faculty: { kind: 'group', to: 'teacher' },
          },
        },
        pupil: { extends: 'person' },
      },
      { ...blank('teacher', 'tuv'), 'pupil/p': {} },
    );
    await api.sendAll([
      link('teacher/t', 'follows', 'pupil/p'),
      link('person/t', 'pupils', 'p'),
      link('teacher/t', 'deputy', 'u'),
      link('teacher/t', 'faculty', 'u'),
      link('teacher/t', 'faculty', 'v'),
    ]);
  });

  test('ends the links that the new type lacks, for good', async () => {
    await api.sendAll([convert('person/t', 'person'), convert('person/t', 'teacher')]);
    expect(await relatedIds(api, 'person/t', 'follows')).toEqual(['p']);
    expect(await relatedIds(api, 'person/p', 'teachers')).toEqual([]);
    expect(await graphOf(api, 'teacher', 'deputy')).toEqual({ t: '', u: '', v: '' });
    expect(await graphOf(api, 'teacher', 'faculty')).toEqual({ t: '', u: 'v', v: 'u' });
  });

  test('a target must still fit, after a conversion or a merge', async () => {
    for (const command of [convert('person/p', 'person'), merge('person/p', 'person/v'), merge('person/t', 'person/p')])
      expect(await api.brokenRule(...command)).toBe('restrict');
    expect((await api.refusal(...link('teacher/t', 'pupils', 'person/u'))).code).toBe('invalid');
  });

  test('the link of a deleted record can be removed under any name of the subtype', async () => {
    await api.sendAll([remove('person/t'), unlink('pupil/p', 'teachers', 't'), restore('person/t')]);
    expect(await relatedIds(api, 'person/t', 'pupils')).toEqual([]);
  });
});
