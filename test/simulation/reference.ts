import { brokenRules, isLive, recordsOf, referrersOf } from './state.js';

const LINKS = { customer: ['buddy'], club: ['members', 'agenda'], booking: ['needs'], order: [] };

/** Each ref field, with the type that holds it and its `onDelete`. */
const REFS = [
  { type: 'club', field: 'parent', onDelete: 'clear' },
  { type: 'booking', field: 'club', onDelete: 'cascade' },
  { type: 'booking', field: 'host', onDelete: 'restrict' },
  { type: 'order', field: 'customer', onDelete: 'restrict' },
];

class Refusal extends Error {}

/** The reason is a problem's `rule`, or else its `code`. */
function refuse(reason) {
  throw new Refusal(reason);
}

const subject = (state, ref) => (isLive(state[ref]) ? state[ref] : refuse('not-found'));
const target = (state, ref) => (isLive(state[ref]) ? state[ref] : refuse('unknown-reference'));

function requireTargets(state, fields) {
  for (const { field } of REFS) if (fields[field]) target(state, fields[field]);
}

function create(state, type, id, fields) {
  const ref = `${type}/${id}`;
  requireTargets(state, fields);
  if (state[ref]) refuse('already-exists');
  const links = Object.fromEntries(LINKS[type].map((relation) => [relation, []]));
  state[ref] = { ref, type, fields: { ...fields }, links, circle: null, deletion: null };
}

const holdersOf = (state, ref, action?) =>
  REFS.filter(({ onDelete }) => !action || onDelete === action).flatMap(({ type, field }) =>
    referrersOf(state, type, field, ref).map((holder) => ({ holder, field })),
  );

/** Where the ref of a record that comes back leads now. */
function targetNow(state, ref, onDelete) {
  const { deletion } = state[ref];
  if (!deletion) return ref;
  if (deletion.mergedInto) return targetNow(state, deletion.mergedInto, onDelete);
  return onDelete === 'clear' ? null : refuse('restoreNeedsTargets');
}

const isLinked = (record, relation, ref) => record.links[relation].some(({ to }) => to === ref);

function removeLink(record, relation, ref) {
  record.links[relation] = record.links[relation].filter(({ to }) => to !== ref);
}

function putLink(record, relation, link) {
  const current = record.links[relation].find(({ to }) => to === link.to);
  if (current) Object.assign(current, link);
  else record.links[relation].push(link);
}

function placeOnAgenda(club, ref, before) {
  if (before && !isLinked(club, 'agenda', before)) refuse('invalid');
  if (before === ref) return;
  removeLink(club, 'agenda', ref);
  const { agenda } = club.links;
  agenda.splice(before ? agenda.findIndex(({ to }) => to === before) : agenda.length, 0, { to: ref });
}

function joinCircles(state, one, other) {
  if (one === other || (one.circle && one.circle === other.circle)) return;
  const customers = recordsOf(state, 'customer');
  const labels = [one.circle, other.circle].filter(Boolean);
  const label = Math.max(...customers.map(({ circle }) => circle)) + 1;
  for (const member of [one, other, ...customers.filter(({ circle }) => labels.includes(circle))])
    member.circle = label;
}

/** Where both have a link with the same record, that of `into` stays. A link between the two ends. */
function moveLinks(state, from, into) {
  for (const [relation, links] of Object.entries(from.links)) {
    const isNew = ({ to }) => to !== into.ref && !isLinked(into, relation, to);
    into.links[relation].push(...links.filter(isNew));
    from.links[relation] = [];
  }
  for (const record of Object.values(state)) {
    for (const [relation, links] of Object.entries(record.links)) {
      if (record === into || isLinked(record, relation, into.ref)) removeLink(record, relation, from.ref);
      else for (const link of links) if (link.to === from.ref) link.to = into.ref;
    }
  }
  if (from.circle) joinCircles(state, from, into);
  from.circle = null;
}

const COMMANDS = {
  CreateRecord: (state, { type, id, fields }) => create(state, type, id, fields),

  UpdateRecord(state, { ref, fields }) {
    Object.assign(subject(state, ref).fields, fields);
    requireTargets(state, fields);
  },

  DeleteRecord(state, { ref }) {
    const record = state[ref] ?? refuse('not-found');
    if (record.deletion) return;
    if (holdersOf(state, ref, 'restrict').length > 0) refuse('restrict');
    const cleared = holdersOf(state, ref, 'clear');
    for (const { holder, field } of cleared) holder.fields[field] = null;
    for (const { holder } of holdersOf(state, ref, 'cascade')) holder.deletion = { cause: ref };
    record.deletion = { cleared: cleared.map(({ holder, field }) => [holder.ref, field]) };
  },

  RestoreRecord(state, { ref }) {
    const record = state[ref] ?? refuse('not-found');
    if (!record.deletion) return;
    const { cleared = [] } = record.deletion;
    const returning = [record, ...Object.values(state).filter(({ deletion }) => deletion?.cause === ref)];
    for (const one of returning) one.deletion = null;
    for (const { fields } of returning) {
      for (const { field, onDelete } of REFS)
        if (fields[field]) fields[field] = targetNow(state, fields[field], onDelete);
    }
    for (const [holder, field] of cleared) if (isLive(state[holder])) state[holder].fields[field] ??= ref;
  },

  MergeRecords(state, input) {
    const [from, into] = [subject(state, input.from), subject(state, input.into)];
    if (from === into) refuse('noMergeWithItself');
    for (const { holder, field } of holdersOf(state, from.ref)) holder.fields[field] = into.ref;
    moveLinks(state, from, into);
    from.deletion = { mergedInto: into.ref };
  },

  Link(state, { from, relation, to, fields, before }) {
    const [one, other] = [subject(state, from), target(state, to)];
    if (before && !state[before]) refuse('unknown-reference');
    if (relation === 'agenda') return placeOnAgenda(one, to, before);
    if (relation === 'circle') return joinCircles(state, one, other);
    if (relation === 'clubs') return putLink(other, 'members', { to: from, ...fields });
    if (relation === 'buddy' && one === other) refuse('pair');
    if (relation === 'buddy') putLink(other, relation, { to: from });
    putLink(one, relation, { to, ...fields });
  },

  Unlink(state, { from, relation, to }) {
    const [one, other] = [subject(state, from), state[to] ?? refuse('unknown-reference')];
    if (relation === 'clubs') return removeLink(other, 'members', from);
    if (relation === 'buddy') removeLink(other, relation, from);
    if (relation !== 'circle') removeLink(one, relation, to);
    else if (one.circle === other.circle) other.circle = null;
  },

  PlaceOrder: (state, { id, customer, lines: [{ quantity }] }) => create(state, 'order', id, { customer, quantity }),

  ChangeOrderLine(state, { order, quantity }) {
    const { fields } = subject(state, order);
    if (fields.isCancelled) refuse('onlyPlacedOrdersChange');
    fields.quantity = quantity;
  },

  CancelOrder(state, { order }) {
    subject(state, order).fields.isCancelled = true;
  },
};

/**
 * Runs a request on a copy of a state, and checks every rule after each command. It answers the new `state`, and
 * whether any command changed something; or else the `index` of the refused command, and the `reasons` against it.
 */
export function replay(before, commands) {
  let text = JSON.stringify(before);
  const state = JSON.parse(text);
  let hasChanged = false;
  for (const [index, [name, input]] of commands.entries()) {
    try {
      COMMANDS[name](state, input);
    } catch (error) {
      if (error instanceof Refusal) return { index, reasons: [error.message] };
      throw error;
    }
    const reasons = brokenRules(state);
    if (reasons.length > 0) return { index, reasons };
    const earlier = text;
    text = JSON.stringify(state);
    hasChanged ||= text !== earlier;
  }
  return { state, hasChanged };
}
