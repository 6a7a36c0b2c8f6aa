import type { Api } from '../api.ts';
import { create, link, sendInBulk } from '../client/commands.ts';
import type { Model } from '../client/model.ts';

export const PARENT = 'parent/only';
export const LOADED_AMOUNT = 3;

/** Few, so that the writes change the number of siblings by little. */
export const WRITES_PER_TURN = 30;

export const SIBLING_MODEL: Model = {
  types: {
    parent: {
      fields: {
        total: { kind: 'integer', compute: 'children.map(c, c.amount).sum()', index: true },
        childCount: { kind: 'integer', compute: 'children.size()', index: true },
      },
      relations: { members: { kind: 'many', to: 'item' }, queue: { kind: 'ordered', to: 'item' } },
    },
    item: {
      fields: { amount: { kind: 'integer' }, parent: { kind: 'ref', to: 'parent', reverse: 'children' } },
      relations: { peers: { kind: 'group', to: 'item' } },
    },
  },
};

export function itemRef(id: number | string): string {
  return `item/${id}`;
}

/** The items 0 to `size` - 1 are at once the parent's children, its members, its queue, and one group. */
export async function loadSiblings(api: Api, size: number, signal: AbortSignal): Promise<void> {
  const fields = { amount: LOADED_AMOUNT, parent: PARENT };
  await sendInBulk(api, 1, () => create('parent', 'only'), signal);
  await sendInBulk(api, size, (index) => create('item', String(index), fields), signal);
  await sendInBulk(api, size, (index) => link(PARENT, 'members', itemRef(index)), signal);
  await sendInBulk(api, size, (index) => link(PARENT, 'queue', itemRef(index)), signal);
  await sendInBulk(api, size - 1, (index) => link(itemRef(0), 'peers', itemRef(index + 1)), signal);
}
