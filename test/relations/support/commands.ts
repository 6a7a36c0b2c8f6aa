import { expect } from '@jest/globals';
import { pathOf } from '../../support/api.js';
import { idsOf } from '../../queries/support/records.js';

export { create, idsOf, idsWhere, load, refusalOf, valuesOf, withQuery } from '../../queries/support/records.js';

export const text = { kind: 'text' };
export const integer = { kind: 'integer' };
export const decimal = { kind: 'decimal' };
export const refTo = (to, options?) => ({ kind: 'ref', to, ...options });
export const stored = (kind, compute, options?) => ({ kind, compute, index: true, ...options });

// Commands, as `[name, input]`.
export const make = (ref, fields = {}) => ['CreateRecord', { type: ref.split('/')[0], id: ref.split('/')[1], fields }];
export const update = (ref, fields) => ['UpdateRecord', { ref, fields }];
export const remove = (ref) => ['DeleteRecord', { ref }];
export const restore = (ref) => ['RestoreRecord', { ref }];
export const merge = (from, into) => ['MergeRecords', { from, into }];
export const clone = (ref, id, fields?) => ['CloneRecord', { ref, id, fields }];
export const convert = (ref, to, fields?) => ['ConvertRecord', { ref, to, fields }];
export const link = (from, relation, to, more?) => ['Link', { from, relation, to, ...more }];
export const unlink = (from, relation, to, more?) => ['Unlink', { from, relation, to, ...more }];

/** Records without fields, for `load`. */
export const blank = (type, ids) => Object.fromEntries([...ids].map((id) => [`${type}/${id}`, {}]));

export const related = (api, ref, relation, query?) => api.all(`${pathOf(ref)}/${relation}`, query);

export const relatedIds = async (api, ref, relation, query?) => idsOf(await related(api, ref, relation, query));

/** Each record's related ids, joined, by its own id. */
export async function graphOf(api, type, relation, query?) {
  const items = await api.list(type, { include: relation, ...query });
  return Object.fromEntries(items.map((item) => [item.id, idsOf(item[relation]).join('')]));
}

export async function expectNoChange(api, command) {
  const head = await api.head();
  await api.send(...command);
  expect(await api.head()).toBe(head);
}
