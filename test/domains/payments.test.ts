import { expect, test } from '@jest/globals';
import { anOrder, times } from '../support/helpers.js';
import { useTenant } from '../support/shared.js';

let api;
useTenant((tenant) => (api = tenant));

const due = (id, values?) => ({ id, recipient: 'user/ada', amount: '0.10', currency: 'EUR', ...values });
const record = (...payables) => api.sendAll(payables.map((payable) => ['RecordPayable', payable]));
const paying = (id, ...ids) => ({ id, payables: ids.map((payable) => `payable/${payable}`) });
const payment = 'payment/p';

test('a payment adds its payables exactly, and settles', async () => {
  await api.send('PlaceOrder', anOrder('o'));
  await record(due('a', { source: 'order/o' }), due('b', { amount: 0.2 }), due('c', { amount: '7.000' }));
  await api.send('CreatePayment', paying('p', 'a', 'b', 'c'));
  expect(await api.get(payment)).toMatchObject({
    recipient: 'user/ada',
    currency: 'EUR',
    total: '7.30',
    status: 'pending',
  });
  const settled = await api.send('SettlePayment', { payment, reference: 'bank-1' });
  expect(await api.send('SettlePayment', { payment, reference: 'bank-1' })).toEqual(settled);
  expect(await api.get(payment)).toMatchObject({ status: 'settled', reference: 'bank-1' });
  expect(await api.get('payable/a')).toMatchObject({ amount: '0.10', source: 'order/o', payment });
  expect(await api.brokenRule('FailPayment', { payment, reason: 'late' })).toBe('onlyPendingPaymentsChange');
  expect(await api.brokenRule('CreatePayment', paying('q', 'a'))).toBe('payableIsPaidOnce');
});

test('two equal payables are two, not one retried', async () => {
  await Promise.all([api.send('RecordPayable', due()), api.send('RecordPayable', due())]);
  expect(await api.list('payable')).toHaveLength(2);
});

test.each([
  [{ amount: '0.105' }, 'at most 2 decimals in EUR'],
  [{ amount: '1.5', currency: 'JPY' }, 'at most 0 decimals in JPY'],
  [{ amount: 0 }, 'more than 0'],
  [{ amount: '-1' }, 'more than 0'],
  [{ amount: '9'.repeat(39) }, 'at most 38 digits'],
])('%j could never be paid', async (values, cause) => {
  expect(await api.refusal('RecordPayable', due('a', values))).toMatchObject({
    code: 'invalid',
    errors: [{ path: 'amount', message: expect.stringContaining(cause) }],
  });
});

test('payables share one recipient and one currency, and each counts once', async () => {
  await record(due('a'), due('b', { recipient: 'user/bo' }), due('c', { currency: 'USD' }));
  expect(await api.brokenRule('CreatePayment', paying('p', 'a', 'b'))).toBe('oneRecipient');
  expect(await api.brokenRule('CreatePayment', paying('p', 'a', 'c'))).toBe('oneCurrency');
  expect((await api.refusal('CreatePayment', paying('p', 'a', 'a'))).code).toBe('invalid');
  expect((await api.refusal('CreatePayment', paying('p', 'a', 'x'))).code).toBe('unknown-reference');
  expect((await api.get('payable/a')).payment).toBeNull();
});

test('overlapping payments race, and no payable is in two', async () => {
  await record(...times(10, (n) => due(String(n))));
  await api.race(times(10, (n) => ['CreatePayment', paying(`p${n}`, n, (n + 1) % 10)]));
  const claimed = (await api.list('payment')).flatMap(({ _ref, payables }) =>
    payables.map((payable) => [payable, _ref]),
  );
  const assigned = (await api.list('payable')).filter((payable) => payable.payment);
  expect(claimed.length).toBeGreaterThanOrEqual(8);
  expect(claimed.sort()).toEqual(assigned.map((payable) => [payable._ref, payable.payment]));
});

test('failing again does not free payables that another payment has taken since', async () => {
  await record(due('a'));
  await api.send('CreatePayment', paying('p', 'a'));
  await api.send('FailPayment', { payment, reason: 'declined' });
  await api.send('CreatePayment', paying('q', 'a'));
  await api.send('FailPayment', { payment, reason: 'declined' });
  expect((await api.get('payable/a')).payment).toBe('payment/q');
});

test('of settling and failing at once, one wins', async () => {
  await record(due('a'));
  await api.send('CreatePayment', paying('p', 'a'));
  const racing = [
    ['SettlePayment', { payment, reference: 'r' }],
    ['FailPayment', { payment, reason: 'r' }],
  ];
  expect(await api.race(racing)).toEqual({ ok: 1, 'rule-violated': 1 });
});
