import { describe, expect, test } from '@jest/globals';
import { aLine, anOrder, SetClock, times } from '../support/helpers.js';
import { useServer } from '../support/server.js';

let api;
useServer((tenant) => (api = tenant), { clock: new SetClock('2026-05-20T23:30:00Z') });

const order = 'order/o';

describe('placing', () => {
  test('an order reads back whole, with its defaults', async () => {
    const lines = [
      aLine({ quantity: 3, discount: 0.15 }),
      aLine({ item: 'product/pot', unitPrice: 20, description: 'Blue' }),
    ];
    const answer = await api.send('PlaceOrder', { id: 'o', customer: 'customer/ada', currency: 'EUR', lines });
    const actor = `key/${api.keyId}`;
    const unset = { description: null, loadingDate: null };
    expect(answer).toEqual({ ref: order, version: 1, position: 1 });
    expect(await api.get(order)).toEqual({
      id: 'o',
      customer: 'customer/ada',
      number: 1,
      kind: 'purchase',
      status: 'placed',
      orderDate: '2026-05-20',
      shippedDate: null,
      cancelReason: null,
      currency: 'EUR',
      quantity: 4,
      total: '31.48',
      pairedWith: null,
      pairNote: null,
      returns: null,
      returned: [],
      lines: [
        { ...unset, line: 1, item: 'product/tea', quantity: 3, unitPrice: '4.50', discount: '0.15', amount: '11.48' },
        { ...unset, ...lines[1], line: 2, unitPrice: '20', discount: null, amount: '20.00' },
      ],
      _ref: order,
      _type: 'order',
      _version: 1,
      _createdAt: '2026-05-20T23:30:00.000Z',
      _createdBy: actor,
      _updatedAt: '2026-05-20T23:30:00.000Z',
      _updatedBy: actor,
      _deletedAt: null,
    });
    expect(await api.get('orderLine/o/2')).toMatchObject({ order, line: 2, amount: '20.00', _version: 1 });
  });

  test('an order without an id gets a UUIDv7', async () => {
    expect((await api.send('PlaceOrder', anOrder())).ref).toMatch(/^order\/[\da-f]{8}-[\da-f]{4}-7[\da-f]{3}-/);
  });

  test.each([
    ['USD', '2.675', '5.36'],
    ['JPY', '0.5', '2'],
    ['BHD', '0.0005', '0.002'],
    ['CLF', '1.00005', '2.0002'],
    ['IQD', '1.2345', '2.470'],
    ['XCG', '0.004', '0.00'],
    ['USD', '12345678901234567890.125', '24691357802469135780.26'],
  ])('two lines in %s at %s are rounded one by one, to %s', async (currency, unitPrice, total) => {
    await api.send('PlaceOrder', anOrder('o', { currency, lines: [aLine({ unitPrice })] }));
    await api.send('AddOrderLine', { order, ...aLine({ unitPrice }) });
    expect((await api.get(order)).total).toBe(total);
  });

  test('racing orders are numbered for each customer, and a refused one takes no number', async () => {
    const placing = times(60, (n) => ['PlaceOrder', anOrder(`o${n % 40}`, { customer: `customer/${n % 2}` })]);
    expect(await api.race(placing)).toEqual({ ok: 40, 'already-exists': 20 });
    const orders = await api.list('order', { sort: 'customer,number' });
    expect(orders.map(({ number }) => number)).toEqual(times(40, (n) => (n % 20) + 1));
  });

  test.each([
    [{ lines: [] }, 'lines'],
    [{ currency: 'usd' }, 'currency'],
    [{ customer: 'ada' }, 'customer'],
    [{ id: 'x'.repeat(129) }, 'id'],
    [{ id: 'a\nb' }, 'id'],
    [{ orderDate: '0000-01-01' }, 'orderDate'],
    [{ kind: 'return' }, 'returns'],
    [{ kind: 'borrow', returns: 'order/x' }, 'returns'],
    [{ fields: { carrier: 'post' } }, 'fields.carrier'],
    [{ colour: 'red' }, 'colour'],
    [{ lines: [aLine({ quantity: 1.5 })] }, 'lines.0.quantity'],
    [{ lines: [aLine({ unitPrice: '-1' })] }, 'lines.0.unitPrice'],
    [{ lines: [aLine({ unitPrice: '1,50' })] }, 'lines.0.unitPrice'],
    [{ lines: [aLine({ unitPrice: undefined })] }, 'lines.0.unitPrice'],
    [{ lines: [aLine({ unitPrice: '9'.repeat(39) })] }, 'lines.0.unitPrice'],
    [{ lines: [aLine({ discount: '1.01' })] }, 'lines.0.discount'],
    [{ lines: [aLine({ discount: 'half' })] }, 'lines.0.discount'],
    [{ lines: [aLine({ discount: '9'.repeat(39) })] }, 'lines.0.discount'],
  ])('%j is refused at %s', async (values, path) => {
    const { code, errors } = await api.refusal('PlaceOrder', anOrder('o', values));
    expect([code, errors.map((error) => error.path)]).toEqual(['invalid', [path]]);
  });

  test('a ref of a coded type must exist, wherever it stands', async () => {
    await api.send('PlaceOrder', anOrder('o'));
    for (const values of [
      { customer: 'payment/x' },
      { returns: 'order/x' },
      { lines: [aLine({ item: 'orderLine/o/2' })] },
    ]) {
      expect((await api.refusal('PlaceOrder', anOrder('p', values))).code).toBe('unknown-reference');
    }
    await api.send('PlaceOrder', anOrder('p', { customer: order, lines: [aLine({ item: 'orderLine/o/1' })] }));
  });
});

describe('lines', () => {
  test('totals follow the lines, and a number is never used again', async () => {
    await api.send('PlaceOrder', anOrder('o', { lines: [aLine({ description: 'Green', discount: '0.5' }), aLine()] }));
    await api.send('RemoveOrderLine', { order, line: 2 });
    await api.send('AddOrderLine', { order, ...aLine({ quantity: 2 }) });
    await api.send('ChangeOrderLine', { order, line: 1, quantity: 4, discount: null });
    expect(await api.get(order)).toMatchObject({
      quantity: 6,
      total: '27.00',
      lines: [{ line: 1, description: 'Green', discount: null, amount: '18.00' }, { line: 3 }],
    });
    expect((await api.list('orderLine')).map(({ id }) => id)).toEqual(['o/1', 'o/3']);
    expect((await api.refusal('ChangeOrderLine', { order, line: 2, quantity: 1 })).code).toBe('not-found');
  });

  test('racing removals leave one line', async () => {
    await api.send('PlaceOrder', anOrder('o', { lines: times(6, () => aLine()) }));
    expect(await api.race(times(6, (n) => ['RemoveOrderLine', { order, line: n + 1 }]))).toEqual({
      ok: 5,
      'rule-violated': 1,
    });
    expect((await api.get(order)).lines).toHaveLength(1);
  });

  test('an order cannot grow without bound', async () => {
    const line = aLine({ description: 'x'.repeat(900_000) });
    await api.send('PlaceOrder', anOrder('o', { lines: [line] }));
    await api.send('AddOrderLine', { order, ...line });
    expect(await api.brokenRule('AddOrderLine', { order, ...line })).toBe('orderSize');
  });
});

describe('status and dates', () => {
  test.each(['ShipOrder', 'CancelOrder'])('after %s nothing else changes', async (ending) => {
    await api.send('PlaceOrder', anOrder('o', { lines: [aLine(), aLine()] }));
    await api.send(ending, { order });
    for (const [name, input] of [
      ['AddOrderLine', aLine()],
      ['ChangeOrderLine', { line: 1, quantity: 2 }],
      ['RemoveOrderLine', { line: 1 }],
      ['RescheduleOrder', { orderDate: '2026-05-01' }],
      ['ShipOrder', { shippedDate: '2026-06-01' }],
      ['CancelOrder', { reason: 'late' }],
    ]) {
      expect(await api.brokenRule(name, { order, ...input })).toBe('onlyPlacedOrdersChange');
    }
  });

  test('of shipping and cancelling at once, one wins', async () => {
    await api.send('PlaceOrder', anOrder('o'));
    expect(
      await api.race([
        ['ShipOrder', { order }],
        ['CancelOrder', { order }],
      ]),
    ).toEqual({ ok: 1, 'rule-violated': 1 });
  });

  test('nothing loads or ships before the order, whichever side moves', async () => {
    const early = { loadingDate: '2026-05-09' };
    await api.send('PlaceOrder', anOrder('o'));
    expect(await api.brokenRule('AddOrderLine', { order, ...aLine(early) })).toBe('noLoadingBeforeOrderDate');
    expect(await api.brokenRule('ShipOrder', { order, shippedDate: '2026-05-09' })).toBe('noShippingBeforeOrderDate');
    const racing = [
      ['ChangeOrderLine', { order, line: 1, loadingDate: '2026-05-11' }],
      ['RescheduleOrder', { order, orderDate: '2026-05-12' }],
    ];
    expect(await api.race(racing)).toEqual({ ok: 1, 'rule-violated': 1 });
  });

  test('a command that changes nothing appends nothing', async () => {
    await api.send('PlaceOrder', anOrder('o'));
    const unchanged = { ref: order, version: 1, position: 1 };
    expect(await api.send('ChangeOrderLine', { order, line: 1, unitPrice: 4.5 })).toEqual(unchanged);
    expect(await api.send('RescheduleOrder', { order, orderDate: '2026-05-10' })).toEqual(unchanged);
    expect(await api.send('UnpairOrder', { order })).toEqual(unchanged);
    expect(await api.send('ShipOrder', { order })).toEqual(await api.send('ShipOrder', { order }));
    expect((await api.get(order)).shippedDate).toBe('2026-05-20');
  });
});

describe('pairs', () => {
  const place = (...ids) => api.sendAll(ids.map((id) => ['PlaceOrder', anOrder(id)]));
  const pairs = async () => (await api.list('order')).map(({ pairedWith, pairNote }) => [pairedWith, pairNote]);

  test('both orders show the pair and its note, from either side', async () => {
    await place('a', 'b');
    await api.send('PairOrders', { order: 'order/a', with: 'order/b', note: 'out' });
    expect((await api.send('PairOrders', { order: 'order/b', with: 'order/a' })).version).toBe(2);
    await api.send('PairOrders', { order: 'order/b', with: 'order/a', note: 'back' });
    expect(await pairs()).toEqual([
      ['order/b', 'back'],
      ['order/a', 'back'],
    ]);
    await api.send('UnpairOrder', { order: 'order/b' });
    expect(await pairs()).toEqual([
      [null, null],
      [null, null],
    ]);
  });

  test('each refusal names its cause', async () => {
    await place('a', 'b', 'c', 'd');
    await api.sendAll([
      ['PairOrders', { order: 'order/a', with: 'order/b' }],
      ['CancelOrder', { order: 'order/d' }],
    ]);
    const pair = (one, other) => ({ order: `order/${one}`, with: `order/${other}` });
    expect(await api.brokenRule('PairOrders', pair('c', 'c'))).toBe('noPairWithItself');
    expect(await api.brokenRule('PairOrders', pair('c', 'a'))).toBe('pairIsExclusive');
    expect(await api.brokenRule('PairOrders', pair('a', 'c'))).toBe('pairIsExclusive');
    expect(await api.brokenRule('PairOrders', pair('c', 'd'))).toBe('noPairWhenCancelled');
    expect((await api.refusal('PairOrders', pair('c', 'x'))).code).toBe('unknown-reference');
    expect((await api.refusal('PairOrders', pair('x', 'c'))).code).toBe('not-found');
  });

  test('pairs stay symmetric when everything races', async () => {
    await place(...'abcdefgh');
    const refs = [...'abcdefgh'].map((id) => `order/${id}`);
    const pairing = refs.flatMap((one) => refs.map((other) => ['PairOrders', { order: one, with: other }]));
    await api.race(pairing.toSpliced(30, 0, ['CancelOrder', { order: 'order/a' }]));
    const partnerOf = Object.fromEntries((await api.list('order')).map(({ _ref, pairedWith }) => [_ref, pairedWith]));
    const paired = refs.filter((ref) => partnerOf[ref]);
    expect(paired.length).toBeGreaterThan(3);
    expect(paired.map((ref) => partnerOf[partnerOf[ref]])).toEqual(paired);
    expect(partnerOf['order/a']).toBeNull();
  });
});

describe('returns', () => {
  const loan = 'order/loan';
  const lend = () =>
    api.send('PlaceOrder', anOrder('loan', { kind: 'borrow', lines: [aLine({ quantity: 2 }), aLine()] }));
  const giveBack = (id, ...lines) => anOrder(id, { returns: loan, lines: lines.map(aLine) });

  test('the limit holds from every side', async () => {
    await lend();
    await api.send('PlaceOrder', giveBack('r', { quantity: 3 }));
    expect(await api.get(loan)).toMatchObject({ returned: [{ item: 'product/tea', quantity: 3 }] });
    for (const [name, input] of [
      ['PlaceOrder', giveBack('s', {})],
      ['PlaceOrder', giveBack('s', { item: 'product/other' })],
      ['AddOrderLine', { order: 'order/r', ...aLine() }],
      ['ChangeOrderLine', { order: 'order/r', line: 1, quantity: 4 }],
      ['ChangeOrderLine', { order: 'order/r', line: 1, item: 'product/other' }],
      ['ChangeOrderLine', { order: loan, line: 1, quantity: 1 }],
      ['ChangeOrderLine', { order: loan, line: 2, item: 'product/other' }],
      ['RemoveOrderLine', { order: loan, line: 2 }],
      ['CancelOrder', { order: loan }],
    ]) {
      expect(await api.brokenRule(name, input)).toBe('returnsWithinOrder');
    }
    expect(await api.brokenRule('PlaceOrder', anOrder('s', { returns: 'order/r' }))).toBe('noReturnOfReturn');
  });

  test('cancelling or reducing a return frees its items', async () => {
    await lend();
    await api.send('PlaceOrder', giveBack('r', { quantity: 2 }, {}));
    await api.send('RemoveOrderLine', { order: 'order/r', line: 2 });
    await api.send('PlaceOrder', giveBack('s', {}));
    await api.send('CancelOrder', { order: 'order/r' });
    expect(await api.race(times(9, (n) => ['PlaceOrder', giveBack(`t${n}`, {})]))).toEqual({
      ok: 2,
      'rule-violated': 7,
    });
  });

  test('a return and a reduction of its order cannot both win', async () => {
    await lend();
    const racing = [
      ['PlaceOrder', giveBack('r', { quantity: 3 })],
      ['RemoveOrderLine', { order: loan, line: 2 }],
    ];
    expect(await api.race(racing)).toEqual({ ok: 1, 'rule-violated': 1 });
  });
});
