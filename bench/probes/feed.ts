import { z } from 'zod';
import type { Api } from '../api.ts';
import { create, follow, sendInBulk, type Command } from '../client/commands.ts';
import type { ListParameters } from '../client/lists.ts';
import type { Model } from '../client/model.ts';
import { awaitNotifications } from '../client/notifications.ts';
import { scatter, times } from '../sequences.ts';
import { PAGE, pageProbe, type Listing } from './pages.ts';
import type { Probe } from './probe.ts';

interface Entry {
  readonly id: string;
  readonly title: string;
  readonly author: string;
}

const READER = 'user/reader';
const AUTHORS = times(20, (index) => `user/${index}`);
const FOLLOWED = AUTHORS.filter((_, index) => index % 4 === 0);
const REVISED_TITLE = 'Revised';
const MINUTE_MS = 60_000;

/** Publishing loads slowly, so only this share of the items are articles. */
const ITEMS_PER_ARTICLE = 10;

const SHARED_FIELDS = { title: { kind: 'text' }, author: { kind: 'ref', to: 'user' } };

export const FEED_MODEL: Model = {
  types: {
    user: {},
    post: { fields: SHARED_FIELDS, owner: 'author' },
    article: {
      fields: { ...SHARED_FIELDS, issuedAt: { kind: 'datetime' } },
      owner: 'author',
      feedDate: 'issuedAt',
      publishing: true,
    },
  },
};

const countArticles = (size: number): number => size / ITEMS_PER_ARTICLE;
const countPosts = (size: number): number => size - countArticles(size);

/** These articles are dated after all posts and the others before, so that two known pages hold both types. */
const countLeading = (size: number): number => Math.min(PAGE, countArticles(size)) / 2;

function entryAt(type: string, index: number): Entry {
  return { id: `${type}-${index}`, title: `Title ${index}`, author: `user/${index % AUTHORS.length}` };
}

function createPost(index: number): Command {
  const { id, ...fields } = entryAt('post', index);
  return create('post', id, fields);
}

/** `rank` counts from the newest. */
function createArticle(rank: number, size: number): Command {
  const { id, ...fields } = entryAt('article', rank);
  const issuedAt = new Date(Date.UTC(rank < countLeading(size) ? 2200 : 2000, 0) - rank * MINUTE_MS);
  return create('article', id, { ...fields, issuedAt });
}

/** The leading articles get a newer draft, so that the two views differ. */
export async function loadFeed(api: Api, size: number, signal: AbortSignal): Promise<void> {
  const send = (count: number, commandAt: (index: number) => Command): Promise<void> =>
    sendInBulk(api, count, commandAt, signal);
  const articles = countArticles(size);
  const refAt = (rank: number): string => `article/${entryAt('article', rank).id}`;

  await send(1, () => create('user', 'reader'));
  await send(AUTHORS.length, (index) => create('user', String(index)));
  for (const author of FOLLOWED) await send(1, () => follow(READER, author));
  await send(countPosts(size), createPost);
  await send(articles, (index) => createArticle(scatter(index, articles), size));
  await send(articles, (rank) => ({ name: 'Publish', input: { ref: refAt(rank) } }));
  await send(countLeading(size), (rank) => ({
    name: 'UpdateRecord',
    input: { ref: refAt(rank), fields: { title: REVISED_TITLE } },
  }));
  await awaitNotifications(api, signal);
}

function entriesAt(size: number, { view, followedBy }: ListParameters): Entry[] {
  const articles = times(countArticles(size), (rank) => entryAt('article', rank));
  const leading = articles.splice(0, countLeading(size));
  return [
    ...leading.map((article) => (view === 'published' ? article : { ...article, title: REVISED_TITLE })),
    ...times(countPosts(size), (index) => entryAt('post', index)).reverse(),
    ...articles,
  ].filter(({ author }) => followedBy === undefined || FOLLOWED.includes(author));
}

function feed(parameters: ListParameters = {}): Listing {
  return {
    route: 'feed',
    parameters: { types: 'post,article', ...parameters },
    itemSchema: z.object({ id: z.string(), title: z.string(), author: z.string() }),
    itemsAt: (size) => entriesAt(size, parameters),
  };
}

export const feedProbes: readonly Probe[] = [
  pageProbe('feed, first page', feed()),
  pageProbe('feed, late page', feed(), (size) => countLeading(size) + countPosts(size) - PAGE / 2),
  pageProbe('feed, followedBy', feed({ followedBy: READER })),
  pageProbe('feed, view=published', feed({ view: 'published' })),
];
