import { beforeEach, describe, expect, test } from '@jest/globals';
import { useTenant } from '../support/shared.js';
import { create, idsOf, idsWhere, load, refusalOf, valuesOf } from './support/records.js';
import { loadShop } from './support/shop.js';

let api;
useTenant((tenant) => (api = tenant));

describe('between coded and declared types', () => {
  beforeEach(() => loadShop(api));

  test.each([
    ['order', 'customer.country', { 1: 'SE', 2: 'SE', 3: 'DE', 4: null }],
    ['order', 'customer.land', { 1: 'SE', 2: 'SE', 3: 'DE', 4: null }],
    ['order', 'customer.region.name', { 1: 'North', 2: 'North', 3: 'North', 4: null }],
    ['order', 'customer.orders.size()', { 1: 2, 2: 2, 3: 1, 4: 1 }],
    ['order', "lines.map(l, l.item.name).join(', ')", { 1: 'Tea, Jam', 2: 'Tea', 3: 'Jam', 4: 'Tea' }],
    ['orderLine', 'order.customer.country', { '1/1': 'SE', '1/2': 'SE', '2/1': 'SE', '3/1': 'DE', '4/1': null }],
    ['customer', 'orders.map(o, o.total).sum()', { ada: '13.80', bo: '0.30', cy: '0' }],
    ['customer', "orders.exists(o, o.lines.exists(l, l.item == 'product/tea'))", { ada: true, bo: false, cy: false }],
    ['customer', 'region.customers.size()', { ada: 2, bo: 2, cy: null }],
    ['customer', "'North' in [region.name]", { ada: true, bo: true, cy: null }],
    ['product', 'orderLines.map(l, l.quantity).sum()', { jam: 6, tea: 4 }],
  ])('on %s, %s', async (type, expression, values) => {
    expect(await valuesOf(api, type, expression)).toEqual(values);
  });

  test('_tally counts votes, and is all zeros without any', async () => {
    await api.sendAll([
      ['CastVote', { target: 'customer/cy', value: 1 }],
      ['CastVote', { target: 'customer/ada', value: -1 }],
    ]);
    expect(idsOf(await api.list('customer', { sort: '-_tally.score', limit: 1 }))).toEqual(['cy', 'bo', 'ada']);
    expect(await valuesOf(api, 'order', 'customer._tally.down')).toEqual({ 1: 1, 2: 1, 3: 0, 4: 0 });
    expect(await valuesOf(api, 'vote', 'target.name').then(Object.values)).toEqual(
      expect.arrayContaining(['Cy', 'Ada Ångström']),
    );
    const customers = await api.list('customer', { include: '_tally' });
    expect(customers.map(({ _tally }) => _tally.score)).toEqual([-1, 0, 1]);
  });

  test("a path shows a tally's target as an include does, also without votes", async () => {
    expect((await api.get('product/tea', { include: '_tally' }))._tally.target).toBe('product/tea');
    expect((await valuesOf(api, 'product', '_tally.target')).tea).toBe('product/tea');
  });
});

describe('to several types and to subtypes', () => {
  beforeEach(() =>
    load(
      api,
      {
        animal: { fields: { name: { kind: 'text' } } },
        dog: { extends: 'animal', fields: { breed: { kind: 'text' } } },
        cat: { extends: 'animal' },
        car: { fields: { name: { kind: 'text' }, seats: { kind: 'integer' } } },
        walk: { fields: { dog: { kind: 'ref', to: 'dog', reverse: 'walks' } } },
        photo: { fields: { of: { kind: 'ref', to: ['dog', 'cat', 'car'], reverse: 'photos' } } },
      },
      {
        'dog/rex': { name: 'Rex', breed: 'pug' },
        'cat/tom': { name: 'Tom' },
        'car/rex': { name: 'Beetle', seats: 4 },
        'walk/1': { dog: 'rex' },
        'photo/dog': { of: 'dog/rex' },
        'photo/cat': { of: 'animal/tom' },
        'photo/car': { of: 'car/rex' },
        'photo/none': {},
      },
    ),
  );

  test.each([
    ['of.name', { dog: 'Rex', cat: 'Tom', car: 'Beetle', none: null }],
    ['of._type', { dog: 'dog', cat: 'cat', car: 'car', none: null }],
    ['of.breed', { dog: 'pug', cat: null, car: null, none: null }],
    ['of.seats', { dog: null, cat: null, car: 4, none: null }],
    ['of.photos.size()', { dog: 1, cat: 1, car: 1, none: null }],
    ['of.walks.size()', { dog: 1, cat: null, car: null, none: null }],
  ])('%s is null for the types that lack it', async (expression, values) => {
    expect(await valuesOf(api, 'photo', expression)).toEqual(values);
  });

  test('a ref compares with any name of its target', async () => {
    expect(await idsWhere(api, 'photo', "of == 'dog/rex'")).toEqual(['dog']);
    expect(await idsWhere(api, 'photo', "of in ['animal/rex', 'cat/tom']")).toEqual(['cat', 'dog']);
    expect(await idsWhere(api, 'walk', "dog == 'rex'")).toEqual(['1']);
  });

  test('a subtype is listed with its parent, and alone', async () => {
    expect(await api.list('animal')).toMatchObject([
      { _ref: 'animal/rex', _type: 'dog', breed: 'pug' },
      { _ref: 'animal/tom', _type: 'cat' },
    ]);
    expect(idsOf(await api.list('cat'))).toEqual(['tom']);
    expect(idsOf(await api.list('animal', { search: 'pug' }))).toEqual(['rex']);
  });

  test('an include gives each target the members of its own type', async () => {
    const [car, cat, dog, none] = await api.list('photo', { include: 'of.walks' });
    expect(car.of).toMatchObject({ _ref: 'car/rex', seats: 4 });
    expect(dog.of).toMatchObject({ _ref: 'animal/rex', walks: [{ _ref: 'walk/1' }] });
    expect(cat.of).not.toHaveProperty('walks');
    expect(none.of).toBeNull();
  });
});

describe('pinned', () => {
  beforeEach(async () => {
    const fields = {
      product: { kind: 'ref', to: 'product', pinned: true, reverse: 'quotes' },
      current: { kind: 'ref', to: 'product' },
      order: { kind: 'ref', to: 'order', pinned: true },
    };
    await loadShop(api, { quote: { fields } });
    await create(api, { 'quote/old': { product: 'tea', current: 'tea', order: '1' }, 'quote/none': {} });
    await api.sendAll([
      ['UpdateRecord', { ref: 'product/tea', fields: { name: null, price: '5.00' } }],
      ['RemoveOrderLine', { order: 'order/1', line: 2 }],
    ]);
    await create(api, { 'quote/new': { product: 'tea', current: 'tea', order: '1' } });
  });

  test.each([
    ['product.price', { old: '4.50', new: '5.00', none: null }],
    ['product.name', { old: 'Tea', new: null, none: null }],
    ['current.price - product.price', { old: '0.50', new: '0.00', none: null }],
    ['product == current', { old: true, new: true, none: true }],
    ['order.total', { old: '4.80', new: '4.50', none: null }],
    ['order.lines.map(l, l.amount).sum()', { old: '4.80', new: '4.50', none: null }],
  ])('%s reads the target as it was when the ref was set', async (expression, values) => {
    expect(await valuesOf(api, 'quote', expression)).toEqual(values);
  });

  test('a path from the reverse side reads the frozen values too', async () => {
    expect(await valuesOf(api, 'product', 'quotes.map(q, q.product.price).min()')).toEqual({ tea: '4.50', jam: null });
  });

  test('an include shows the target as it was', async () => {
    expect(await api.list('quote', { include: 'product,current', sort: 'product.price' })).toMatchObject([
      { id: 'old', product: { price: '4.50', _version: 1 }, current: { price: '5.00' } },
      { id: 'new', product: { price: '5.00', _version: 2 } },
      { id: 'none', product: null },
    ]);
    expect(await api.all('/v1/data/quote/old/product')).toMatchObject([{ price: '4.50', _version: 1 }]);
  });

  test('a pinned order keeps its lines when their items are included', async () => {
    const frozen = { total: '4.80', lines: [{ amount: '4.50' }, { amount: '0.30' }] };
    expect((await api.get('quote/old', { include: 'order' })).order).toMatchObject(frozen);
    expect((await api.get('quote/old', { include: 'order.lines.item' })).order).toMatchObject(frozen);
  });
});

describe('candidates for a ref or a relation', () => {
  const team = { kind: 'ref', to: 'team' };
  beforeEach(() =>
    load(
      api,
      {
        team: {},
        person: {
          fields: { team, level: { kind: 'integer' } },
          relations: { peers: { kind: 'many', to: 'person', symmetric: true, where: 'level >= _owner.level' } },
        },
        lead: { extends: 'person' },
        robot: { fields: { isOn: { kind: 'boolean' } } },
        task: {
          fields: {
            team,
            size: { kind: 'integer', default: 1 },
            needs: { kind: 'integer', compute: 'size * 2', index: true },
            assignee: { kind: 'ref', to: 'person', reverse: 'tasks', where: 'team == _owner.team' },
            doer: { kind: 'ref', to: ['person', 'robot'], where: 'isOn == true || level > 2' },
            approver: { kind: 'ref', to: 'lead' },
          },
          relations: { helpers: { kind: 'many', to: 'person', reverse: 'helps', where: 'level >= _owner.needs' } },
        },
        order: { fields: { team, packer: { kind: 'ref', to: 'person', where: 'team == _owner.team' } } },
      },
      {
        'team/red': {},
        'team/blue': {},
        'person/ada': { team: 'red', level: 1 },
        'person/bo': { team: 'blue', level: 2 },
        'lead/cy': { team: 'blue', level: 4 },
        'robot/on': { isOn: true },
        'robot/off': { isOn: false },
        'task/1': { team: 'red' },
      },
    ),
  );

  test('follow where, with the stored, default and unsaved values of the owner', async () => {
    for (const [type, candidatesFor, owner, fields, ids] of [
      ['person', 'task.assignee', 'task/1', undefined, ['ada']],
      ['person', 'task.assignee', 'task/1', { team: 'blue' }, ['bo', 'cy']],
      ['person', 'task.assignee', 'task/1', { team: null }, []],
      ['person', 'task.assignee', 'task/new', { team: 'team/red' }, ['ada']],
      ['person', 'order.packer', undefined, { team: 'team/red' }, ['ada']],
      ['person', 'task.helpers', undefined, undefined, ['bo', 'cy']],
      ['person', 'task.helpers', 'task/1', { size: 2 }, ['cy']],
      ['person', 'task.helpers', 'task/1', { size: 'half typed' }, []],
      ['person', 'task.doer', undefined, undefined, ['cy']],
      ['robot', 'task.doer', undefined, undefined, ['on']],
      ['person', 'task.approver', undefined, undefined, ['cy']],
      ['person', 'person.peers', 'person/ada', { level: 2 }, ['bo']],
      ['task', 'person.helps', 'person/ada', undefined, []],
      ['task', 'person.helps', 'person/ada', { level: 2 }, ['1']],
      ['task', 'person.tasks', 'lead/cy', undefined, []],
      ['task', 'person.tasks', 'lead/cy', { team: 'red' }, ['1']],
    ]) {
      const query = { candidatesFor, owner, ownerFields: JSON.stringify(fields), limit: 1 };
      expect({ query, ids: idsOf(await api.list(type, query)) }).toEqual({ query, ids });
    }
  });

  test('are refused for wrong parameters, and for members', async () => {
    const refusal = (query) => refusalOf(api, '/v1/data/person', { candidatesFor: 'task.assignee', ...query });
    expect(await refusal({ candidatesFor: 'task.size' })).toContain('size is not a ref or a relation of task');
    expect(await refusal({ ownerFields: '[' })).toContain('must be a JSON object');
    expect(await refusal({ ownerFields: '{"needs":1}' })).toContain('task takes no needs');
    expect(await refusal({ owner: 'team/red' })).toContain('must be a task');
    expect(await refusalOf(api, '/v1/data/person', { owner: 'task/1' })).toContain('is needed with owner');
    const member = await api.issueKey({ actor: 'person/ada', roles: [] });
    expect(await member.problemAt('/v1/data/person', { candidatesFor: 'task.assignee' })).toMatchObject({
      status: 403,
    });
  });
});
