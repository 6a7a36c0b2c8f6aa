import fc from 'fast-check';
import { print } from '../../queries/support/evaluator.js';
import { FIELDS } from '../../queries/support/people.js';
import { expression, fieldCondition, KINDS } from '../../queries/support/random-expressions.js';
import { withQuery } from '../../queries/support/records.js';
import { pathOf } from '../../support/api.js';
import { HIDDEN, POSTS, SHOWN, STEP, STEPS } from './twins.js';

const pick = (...values) => fc.constantFrom(...values);
const maybe = (value) => fc.option(value, { freq: 2, nil: undefined });
const rarely = (value) => fc.oneof(fc.constant(undefined), fc.constant(undefined), fc.constant(undefined), value);
const ofKind = (kind) => expression(kind, 2).map(print);

const RELATIONS = ['reports', 'pupils', 'peers', 'picks', 'pickers', 'alike'];
const relation = pick(...RELATIONS);
const field = pick(...Object.values(FIELDS).flat(), 'badge', 'fans', 'total');
const through = (body) => fc.tuple(relation, field).map(([many, one]) => body(many, one));
const count = pick(
  ...RELATIONS,
  'comments',
  'votes',
  'followers',
  'orders',
  'orderLines',
  'posts',
  'mentionedIn',
).chain((name) => pick(`${name}.size()`, `mentor.${name}.size()`));
const value = fc.oneof(
  field,
  count,
  pick(...KINDS).chain(ofKind),
  through((many, one) => `${many}.map(x, x.${one}).max()`),
  pick('_tally.score', 'mentor._followTally.followers', 'picks.map(p, p._link.via.name).min()'),
);
const condition = fc.oneof(
  ofKind('boolean'),
  fieldCondition().map(print),
  count.map((size) => `${size} > 1`),
  through((many, one) => `${many}.exists(x, x.${one} != null)`),
  // Only hidden ranks are too large to be an index.
  fc.oneof(
    pick('extra[rank] != 2'),
    relation.map((many) => `${many}.map(x, x.rank).exists(r, extra[r] != 2)`),
  ),
);
const sort = fc
  .tuple(pick('', '-'), fc.oneof(field, pick('nick', 'badge'), value))
  .map(([sign, key]) => `${sign}(${key})`);
const step = pick(...RELATIONS, 'boss', 'mentor');
const include = fc.oneof(
  step,
  fc.tuple(step, step).map((steps) => steps.join('.')),
  pick(
    'comments.votes',
    'comments.replies',
    'orders.lines',
    'orderLines.order',
    'posts.author',
    'mentionedIn',
    '_tally',
  ),
);

const view = rarely(pick('published'));
const paging = { limit: pick(2, 4, 100), count: pick(true) };
const selection = { filter: maybe(condition), search: rarely(pick('a', 'z', 'b a')), view };
const people = { ...paging, ...selection, sort: maybe(sort), include: rarely(include) };
const asOf = maybe(fc.integer({ min: 1, max: STEPS }).map((n) => n * STEP));
const person = fc.oneof(pick(...SHOWN), pick(...SHOWN), pick(...SHOWN), pick(...HIDDEN));
const anything = fc.oneof(
  person,
  person,
  pick(...POSTS, 'post/h0', 'comment/k0', 'comment/s00', 'order/o0', 'order/h00'),
);
const under = (refs, names) => fc.tuple(refs, names).map(([ref, name]) => `${pathOf(ref)}/${name}`);
const data = (...types) => pick(...types).map((type) => `/v1/data/${type}`);

const ROUTES = {
  get: [person.map(pathOf), { include: maybe(include), view }],
  asOf: [person.map(pathOf), { include: maybe(include), view, asOf }],
  pinned: [
    pick(...POSTS, 'post/h0').map(pathOf),
    {
      include: fc.oneof(
        pick('about'),
        include.map((path) => `author.${path}`),
      ),
      view: pick('draft', 'published'),
      asOf,
    },
  ],
  list: [data('person', 'person', 'chief'), people],
  posts: [
    data('post'),
    {
      ...paging,
      view: pick('draft', 'published'),
      sort: field.map((name) => `author.${name}`),
      include: pick('about'),
    },
  ],
  attachments: [
    data('comment', 'vote', 'tally', 'follow', 'publication'),
    {
      ...paging,
      view,
      deleted: maybe(pick('include')),
      include: maybe(pick('target')),
      sort: maybe(pick('target.name')),
    },
  ],
  orders: [data('order', 'orderLine'), { ...paging, sort: maybe(pick('-quantity')) }],
  related: [under(person, step), people],
  references: [under(anything, pick('_references')), { ...paging, view }],
  history: [under(anything, pick('_history')), paging],
  aggregate: [
    pick('/v1/aggregate/person'),
    {
      ...selection,
      by: maybe(value.map((source) => `key:${source}`)),
      value: fc.tuple(pick('count', 'min', 'max'), value).map(([name, source]) => `v:${name}(${source})`),
    },
  ],
  thread: [
    pick(...SHOWN.slice(0, 2), ...POSTS, ...HIDDEN.slice(0, 2)).map((ref) => pathOf(ref).replace('data', 'threads')),
    { ...paging, view, include: maybe(pick('votes', 'replies')), filter: rarely(pick('replies.size() < 2')) },
  ],
  feed: [
    pick('/v1/feed'),
    {
      ...paging,
      ...selection,
      types: pick('person', 'person,post', 'person,comment,order'),
      followedBy: rarely(pick('user/ada', 'user/bob')),
    },
  ],
};

export const ROUTE_NAMES = Object.keys(ROUTES);

/** Paths with their queries. */
export function randomQueries(route, seed, numRuns) {
  const [path, parameters] = ROUTES[route];
  return fc
    .sample(fc.noBias(fc.tuple(path, fc.record(parameters))), { seed, numRuns })
    .map(([start, query]) =>
      withQuery(start, Object.fromEntries(Object.entries(query).filter(([, given]) => given !== undefined))),
    );
}
