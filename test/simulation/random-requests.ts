import fc from 'fast-check';
import { times } from '../support/helpers.js';
import { isLive, liveOf, recordsOf, UNIT_PRICE } from './state.js';

const one = fc.constantFrom;
const upTo = (max, min = 1) => fc.integer({ min, max });
const weighted = (...choices) => fc.oneof(...choices.map(([weight, arbitrary]) => ({ weight, arbitrary })));
const sometimes = (value) => weighted([1, one(null)], [1, value]);
const command = (name, input) => fc.tuple(one(name), input instanceof fc.Arbitrary ? input : fc.record(input));
const amongOr = (values, otherwise) => (values.length > 0 ? weighted([6, one(...values)], [1, otherwise]) : otherwise);

/** Commands meet on the newest few records, so that they race, and now and then name a deleted or a missing one. */
const IN_PLAY = { customer: 6, club: 3, booking: 6, order: 6 };

function commandsFor(state) {
  const newest = (records, type) => records.slice(-IN_PLAY[type]);
  const refsOf = (records) => records.map(({ ref }) => ref);
  const nextId = (type) => one(String(recordsOf(state, type).length + 1));
  const refTo = (type) => {
    const count = recordsOf(state, type).length;
    const any = upTo(count + 1, Math.max(1, count - IN_PLAY[type])).map((id) => `${type}/${id}`);
    return amongOr(refsOf(newest(liveOf(state, type), type)), any);
  };
  const [customer, club, booking, order] = Object.keys(IN_PLAY).map(refTo);
  const deleted = (type) => refsOf(recordsOf(state, type).filter((record) => !isLive(record))).slice(-3);

  const mailbox = upTo(recordsOf(state, 'customer').length + 8, Math.max(1, recordsOf(state, 'customer').length - 3));
  const FIELDS = {
    customer: {
      email: fc.tuple(one('c', 'C'), mailbox).map(([letter, number]) => `${letter}${number}@example.com`),
      active: one(true, true, true, false),
      credit: upTo(30, 5),
    },
    club: { capacity: upTo(14, 3), parent: sometimes(club) },
    booking: { club, host: one(null), slot: one(null, 1, 1, 1, 2), hours: upTo(6) },
  };
  const ofRecords = Object.entries(FIELDS).flatMap(([type, fields]) => [
    [5, command('CreateRecord', { type: one(type), id: nextId(type), fields: fc.record(fields) })],
    ...Object.entries(fields).map(([name, value]) => [
      2,
      command('UpdateRecord', { ref: refTo(type), fields: fc.record({ [name]: value }) }),
    ]),
    [3, command('DeleteRecord', { ref: refTo(type) })],
    [3, command('RestoreRecord', { ref: amongOr(deleted(type), refTo(type)) })],
    [2, command('MergeRecords', { from: refTo(type), into: refTo(type) })],
  ]);

  const ends = (from, relation, to) => ({ from, relation: one(relation), to });
  const existing = (type, relation) =>
    newest(liveOf(state, type), type).flatMap(({ ref, links }) =>
      links[relation].map(({ to }) => ({ from: ref, relation, to })),
    );
  const unlink = (type, relation, to) =>
    command('Unlink', amongOr(existing(type, relation), fc.record(ends(refTo(type), relation, to))));
  const fee = fc.record({ fee: upTo(9) });
  const insertions = existing('club', 'agenda').map(({ to, ...link }) => ({ ...link, before: to }));
  const insertion = amongOr(insertions, fc.record({ from: club, relation: one('agenda'), before: booking }));
  const hostings = newest(liveOf(state, 'booking'), 'booking').flatMap(({ ref, fields }) =>
    state[fields.club].links.members.map(({ to }) => ({ ref, fields: { host: to } })),
  );
  const line = fc.record({ item: one('product/tea'), quantity: upTo(6), unitPrice: one(UNIT_PRICE) });

  return weighted(
    ...ofRecords,
    [6, command('UpdateRecord', amongOr(hostings, fc.record({ ref: booking, fields: fc.record({ host: customer }) })))],
    [12, command('Link', { ...ends(club, 'members', customer), fields: fee })],
    [4, command('Link', { ...ends(customer, 'clubs', club), fields: fee })],
    [3, command('Link', ends(club, 'agenda', booking))],
    [
      4,
      command(
        'Link',
        fc.tuple(insertion, booking).map(([link, to]) => ({ ...link, to })),
      ),
    ],
    [7, command('Link', ends(booking, 'needs', booking))],
    [5, command('Link', ends(customer, 'buddy', customer))],
    [4, command('Link', ends(customer, 'circle', customer))],
    [4, unlink('club', 'members', customer)],
    [1, command('Unlink', ends(customer, 'clubs', club))],
    [4, unlink('club', 'agenda', booking)],
    [4, unlink('booking', 'needs', booking)],
    [4, unlink('customer', 'buddy', customer)],
    [4, command('Unlink', ends(customer, 'circle', customer))],
    [5, command('PlaceOrder', { id: nextId('order'), customer, currency: one('EUR'), lines: fc.tuple(line) })],
    [4, command('ChangeOrderLine', { order, line: one(1), quantity: upTo(9) })],
    [3, command('CancelOrder', { order })],
  );
}

/** Requests to send at once, each a list of `[name, input]`. */
export function randomRequests(state, { seed, count }) {
  const any = commandsFor(state);
  const request = weighted([12, fc.tuple(any)], [1, fc.tuple(any, any)], [1, fc.tuple(...times(3, () => any))]);
  return fc.sample(request, { seed, numRuns: count, unbiased: true });
}
