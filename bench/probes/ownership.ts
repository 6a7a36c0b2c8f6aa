import { z } from 'zod';
import { getJson, type Api } from '../api.ts';
import { checkEqual, checkList } from '../checks.ts';
import { create, sendInBulk } from '../client/commands.ts';
import { countOf, listPath, type ListParameters } from '../client/lists.ts';
import type { Model } from '../client/model.ts';
import { scatter, times } from '../sequences.ts';
import type { Probe, Script } from './probe.ts';

/** A list that a rule narrows for a member, and a filter for an admin. */
export interface OwnedList {
  readonly name: string;
  readonly model: Model;
  readonly asAdmin: Probe;
  readonly asMember: Probe;
}

interface Note {
  readonly id: string;
  readonly holder: string;
  readonly rank: number;
}

const OWNERS = 100;
const REQUESTS_PER_OWNER = 10;
const PAGE = 100;
const CALLS_PER_TURN = 10;

export const NOTE_REQUESTS = OWNERS * REQUESTS_PER_OWNER;
export const MEMBER = 'user/42';

const FIELDS = { holder: { kind: 'ref', to: 'user', index: true }, rank: { kind: 'integer', index: true } };

export const NOTES_MODEL: Model = { types: { user: {}, note: { fields: FIELDS } } };

const pageSchema = z.object({ items: z.array(z.looseObject({ id: z.string() })) });

/** A request has one actor, so the owners take turns by request. Ids and ranks mix them more finely. */
function holderAt(index: number, size: number): string {
  return `user/${Math.floor(index / (size / NOTE_REQUESTS)) % OWNERS}`;
}

function noteAt(index: number, size: number): Note {
  const place = scatter(index, size);
  return { id: String(place).padStart(6, '0'), holder: holderAt(index, size), rank: scatter(place, size) };
}

/** Each note is created by its holder, so that both rules give the same list. */
export async function loadNotes(api: Api, size: number, signal: AbortSignal): Promise<void> {
  await sendInBulk(api, OWNERS, (index) => create('user', String(index)), signal);
  const perRequest = size / NOTE_REQUESTS;
  for (let first = 0; first < size; first += perRequest) {
    await sendInBulk(
      { ...api, actor: holderAt(first, size) },
      perRequest,
      (index) => {
        const { id, ...fields } = noteAt(first + index, size);
        return create('note', id, fields);
      },
      signal,
    );
  }
}

/** Every answer must equal the admin's first one, in all of its items' properties. */
function ownedList(admin: Api, field: string, order: ListParameters): OwnedList {
  const name = `list by ${field}${order.sort ? ', sorted' : ''}`;
  const filter = `${field} == '${MEMBER}'`;
  const pathOf = (parameters: ListParameters): string =>
    listPath('note', { ...parameters, ...order, limit: String(PAGE) });

  const probe = (caller: string, parameters: ListParameters): Probe => ({
    name: `${name}, as ${caller}`,
    callsPerTurn: CALLS_PER_TURN,

    async prepare({ api, size }): Promise<Script> {
      const own = times(size, (index) => noteAt(index, size)).filter(({ holder }) => holder === MEMBER);
      if (order.sort) own.sort((a, b) => b.rank - a.rank);
      else own.sort((a, b) => Number(a.id) - Number(b.id));
      checkEqual('The count', await countOf(api, 'note', parameters), own.length);

      const { items } = await getJson(admin, pathOf({ filter }), pageSchema);
      checkList(
        "the admin's page",
        items.map(({ id }) => id),
        own.slice(0, PAGE).map(({ id }) => id),
      );
      const check = (answer: unknown): void => {
        checkList('the page', pageSchema.parse(answer).items, items);
      };
      return { call: () => ({ path: pathOf(parameters), check }) };
    },
  });

  return {
    name,
    model: { types: { ...NOTES_MODEL.types, note: { fields: FIELDS, access: { read: `${field} == _actor` } } } },
    asAdmin: probe('admin', { filter }),
    asMember: probe('member', {}),
  };
}

export function ownedLists(admin: Api): OwnedList[] {
  return ['_createdBy', 'holder'].flatMap((field) => [
    ownedList(admin, field, {}),
    ownedList(admin, field, { sort: '-rank' }),
  ]);
}
