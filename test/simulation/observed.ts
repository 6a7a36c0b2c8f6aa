import { expect } from '@jest/globals';
import { liveOf, viewOf } from './state.js';

const RELATIONS = { customer: ['buddy', 'circle'], club: ['members', 'agenda'], booking: ['needs'] };
const TYPES = Object.keys(RELATIONS);

/** A resource in the shape of the reference's view. */
function observed(resource) {
  const view = { ref: resource._ref };
  for (const [name, value] of Object.entries(resource)) {
    if (name !== 'id' && !name.startsWith('_')) view[name] = value;
  }
  for (const name of ['spent', 'turnover']) if (typeof view[name] === 'string') view[name] = Number(view[name]);
  for (const relation of RELATIONS[resource._type]) {
    view[relation] = resource[relation].map(({ _ref }) => _ref);
    if (relation !== 'agenda') view[relation].sort();
  }
  return view;
}

const byRef = (views) => Object.fromEntries(views.map((view) => [view.ref, view]));

const listsOf = (api, query?) =>
  Promise.all(TYPES.map((type) => api.list(type, { include: RELATIONS[type].join(), limit: 1000, ...query })));

export async function expectCurrent(api, state) {
  const expected = TYPES.flatMap((type) => liveOf(state, type)).map((record) => viewOf(state, record));
  expect(byRef((await listsOf(api)).flat().map(observed))).toEqual(byRef(expected));
}

/** Compares the newest live records, which are those that commands were changing then. */
export async function expectAsOf(api, { position, state }) {
  for (const type of TYPES) {
    const records = liveOf(state, type).slice(-6);
    const query = { asOf: position, include: RELATIONS[type].join() };
    const resources = await Promise.all(records.map(({ ref }) => api.get(ref, query)));
    expect({ position, records: resources.map(observed) }).toEqual({
      position,
      records: records.map((record) => viewOf(state, record)),
    });
  }
}

/** Every resource with all its properties and links, deleted or not. */
export const everythingIn = async (api) => [...(await listsOf(api, { deleted: 'include' })), await api.list('order')];
