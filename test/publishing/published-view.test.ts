import { expect, test } from '@jest/globals';
import { readModelsOf, rebuild } from '../model/models.js';
import { pathOf } from '../support/api.js';
import { times } from '../support/helpers.js';
import { useTenant } from '../support/shared.js';
import {
  applyModel,
  blank,
  clone,
  comment,
  convert,
  idsOf,
  integer,
  link,
  load,
  make,
  merge,
  publish,
  PUBLISHED,
  randomFrom,
  refTo,
  refusalOf,
  relatedIds,
  remove,
  restore,
  stored,
  text,
  unlink,
  unpublish,
  update,
  withQuery,
} from './support.js';

let api, server;
useTenant((...given) => ([api, server] = given));

const TYPES = {
  tag: {
    fields: {
      name: text,
      featured: refTo('post'),
      uses: stored('integer', 'posts.size()'),
      weight: stored('integer', 'filed.map(p, p.size).sum()'),
      featuredTitle: stored('text', 'featured.title'),
      featuredTags: stored('integer', 'featured.tags.size()'),
      featuredLikes: stored('integer', 'featured.votes.size()'),
      doubled: stored('integer', 'weight * 2'),
      talk: stored('text', "comments.map(c, c.text).join(' ')"),
    },
    relations: { namesakes: { kind: 'match', to: 'post', where: 'title == _owner.name', reverse: 'named' } },
  },
  post: {
    publishing: true,
    feedDate: 'day',
    fields: {
      title: { ...text, index: true },
      size: integer,
      day: { kind: 'date' },
      topic: refTo('tag', { reverse: 'filed' }),
      parent: refTo('post', { reverse: 'children' }),
      shout: { ...text, compute: "title + '!'" },
      tagCount: stored('integer', 'tags.size()'),
    },
    relations: {
      tags: { kind: 'many', to: 'tag', reverse: 'posts', fields: { why: text, by: refTo('tag') } },
      steps: { kind: 'ordered', to: 'tag', reverse: 'guides' },
      terms: { kind: 'period', to: 'tag', reverse: 'tenures' },
      similar: { kind: 'many', to: 'post', symmetric: true },
      twin: { kind: 'pair', to: 'post' },
      series: { kind: 'group', to: 'post' },
    },
  },
  story: { extends: 'post', fields: { moral: text } },
  poem: { extends: 'post' },
  comment: { publishing: true },
};
const RELATIONS = {
  post: ['tags', 'steps', 'terms', 'similar', 'twin', 'series', 'children', 'named', 'topic', 'parent', 'comments'],
  tag: ['posts', 'guides', 'tenures', 'filed', 'namesakes', 'featured', 'comments'],
};
const [POSTS, TAGS] = [[...'abcde'], [...'xyz']];

const shown = (ref, query?) => api.get(ref, { ...PUBLISHED, ...query });
const listed = async (type, query?) => idsOf(await api.list(type, { ...PUBLISHED, ...query }));
const isHidden = async (ref, query?) => (await api.problemAt(pathOf(ref), { ...PUBLISHED, ...query })).status === 404;

const READS = [
  ...Object.entries(RELATIONS).flatMap(([type, names]) => [
    [`/v1/data/${type}`, { include: names.join(), on: 'all', count: true }],
    ...(type === 'post' ? ['a'] : ['x']).flatMap((id) => [
      [`/v1/data/${type}/${id}`, {}],
      [`/v1/data/${type}/${id}/_references`, { count: true }],
      ...names.map((name) => [`/v1/data/${type}/${id}/${name}`, { count: true }]),
    ]),
  ]),
  ['/v1/data/story', {}],
  ['/v1/data/poem', {}],
  ['/v1/data/comment', { search: 'red', include: 'target' }],
  ['/v1/data/post', { sort: '-title,size', filter: "title >= 'green'" }],
  ['/v1/data/post', { sort: '-tagCount', filter: "topic == 'x' || tags.exists(t, t._link.why == 'red')" }],
  ['/v1/data/post', { filter: "topic == 'y'" }],
  ['/v1/data/post', { search: 'red' }],
  ['/v1/data/tag', { sort: '-weight,featuredTags', filter: 'uses > 0' }],
  ['/v1/data/tag/y/posts', { search: 'blue', sort: 'parent.title' }],
  [
    '/v1/aggregate/post',
    { by: ['topic:topic.name', 'moral:parent.moral'], value: ['n:sum(size)', 'm:max(series.size())'] },
  ],
  ['/v1/threads/tag/x', { count: true }],
  ['/v1/feed', { types: 'post,comment', include: 'tags', count: true }],
];

async function answersTo(view) {
  const answers = await Promise.all(READS.map(([path, query]) => api.read(withQuery(path, { ...query, view }))));
  return Object.fromEntries(READS.map((read, index) => [JSON.stringify(read), answers[index]]));
}

function randomEdit({ pick, below }) {
  const [post, other, tag] = [`post/${pick(POSTS)}`, pick(POSTS), pick(TAGS)];
  const word = pick(['red', 'green', 'blue']);
  return pick([
    update(post, { title: word, size: below(9), day: `2026-01-0${1 + below(9)}` }),
    update(post, { topic: tag, parent: other }),
    update(post, { moral: word }),
    convert(post, pick(['post', 'story', 'poem'])),
    link(post, 'tags', tag, { fields: { why: word, by: pick(TAGS) } }),
    link(`tag/${tag}`, 'posts', other),
    link(post, 'steps', tag),
    link(post, 'terms', tag, { start: '2020-01-01' }),
    link(post, pick(['similar', 'twin']), other),
    link(post, 'series', other),
    unlink(post, pick(['tags', 'steps', 'terms']), tag),
    unlink(post, pick(['similar', 'twin', 'series']), other),
    ['EditComment', { comment: `comment/${tag}`, text: word }],
    ['RevertRecord', { ref: post, toVersion: 1 + below(3) }],
  ]);
}

test.each([1, 2])('no edit of a draft, and no rebuild, changes a published answer (seed %i)', async (seed) => {
  const random = randomFrom(seed);
  const edit = async (count) => {
    for (const command of times(count, () => randomEdit(random)))
      expect((await api.attempt(...command)).status).toBeLessThan(500);
  };
  const tags = TAGS.map((id, n) => [`tag/${id}`, { name: ['red', 'green', 'blue'][n], featured: POSTS[n] }]);
  await load(api, TYPES, { ...blank('post', POSTS), ...Object.fromEntries(tags) });
  await api.sendAll(TAGS.map((id) => comment(id, id === 'z' ? 'post/a' : 'tag/x', 'red')));
  await edit(50);
  await api.sendAll(
    [...POSTS.map((id) => `post/${id}`), ...TAGS.map((id) => `comment/${id}`)].map((ref) => publish(ref)),
  );
  // Publishing adds the publications to what points at a record, so the drafts are read after it.
  const published = await answersTo('published');
  expect(published).toEqual(await answersTo('draft'));
  const [then, tagThen] = [await api.head(), await shown('tag/x', { include: 'posts.series,filed' })];

  await edit(50);
  await api.sendAll([
    make('story/new', { title: 'red', topic: 'x', parent: 'a' }),
    link('post/new', 'tags', 'x'),
    link('post/new', 'series', 'a'),
    clone('post/a', 'copy'),
    comment('new', 'tag/x', 'red'),
  ]);
  expect(await answersTo('published')).toEqual(published);
  expect(await shown('tag/x', { include: 'posts.series,filed', asOf: await api.head() })).toEqual(tagThen);

  await api.sendAll([publish('post/a'), unpublish('post/b'), publish('post/new')]);
  expect(await shown('tag/x', { include: 'posts.series,filed', asOf: then })).toEqual(tagThen);
  const tables = await readModelsOf(server, api);
  await rebuild(server, api);
  expect(await readModelsOf(server, api)).toEqual(tables);
});

test('a record that is not published does not exist', async () => {
  await load(api, TYPES, { 'post/a': { title: 'secret' }, 'tag/x': { name: 'secret', featured: 'a' } });
  await api.sendAll([
    link('post/a', 'tags', 'x'),
    update('post/a', { topic: 'x', size: 3 }),
    ['Like', { target: 'post/a' }],
  ]);
  await api.sendAll([publish('post/a'), unpublish('post/a')]);
  for (const path of ['/v1/data/post/a', '/v1/data/post/a/tags', '/v1/data/post/a/_references', '/v1/threads/post/a'])
    expect(await api.problemAt(path, PUBLISHED)).toMatchObject({ status: 404 });
  expect(await listed('post', { deleted: 'include' })).toEqual([]);
  expect(await shown('tag/x', { include: 'featured,posts,filed,namesakes' })).toMatchObject({
    featured: 'post/a',
    posts: [],
    filed: [],
    namesakes: [],
    uses: 0,
    doubled: 0,
    featuredTitle: null,
    featuredTags: null,
    featuredLikes: null,
  });
  expect(await refusalOf(api, '/v1/data/post', { view: 'live' })).toContain('view');
  expect(await refusalOf(api, '/v1/data/post/a/_history', PUBLISHED)).toContain('view');
});

test('a published version keeps the type that it was published with', async () => {
  await load(api, TYPES, { 'story/a': { moral: 'Share' } });
  await api.sendAll([publish('post/a'), convert('post/a', 'poem')]);
  expect([await listed('story'), await listed('poem')]).toEqual([['a'], []]);
  expect(await shown('story/a')).toMatchObject({ _type: 'story', moral: 'Share' });
});

test('publishing again takes in links that changed without an event of its own', async () => {
  await load(api, TYPES, { ...blank('post', 'abc'), ...blank('tag', 'xy') });
  await api.sendAll([
    link('post/a', 'series', 'b'),
    link('post/a', 'tags', 'x'),
    ...[...'abc'].map((id) => publish(`post/${id}`)),
  ]);
  await api.sendAll([link('post/b', 'series', 'c'), publish('post/a')]);
  expect(await relatedIds(api, 'post/a', 'series', PUBLISHED)).toEqual(['b', 'c']);
  await api.sendAll([unlink('post/b', 'series', 'c'), publish('post/a')]);
  expect(await relatedIds(api, 'post/a', 'series', PUBLISHED)).toEqual(['b']);
  await api.sendAll([merge('tag/x', 'tag/y'), publish('post/a')]);
  expect(await relatedIds(api, 'post/a', 'tags', PUBLISHED)).toEqual(['y']);
});

test('in one hierarchy, only the types with publishing have versions', async () => {
  const types = {
    tag: { fields: { uses: stored('integer', 'pages.size()') } },
    page: { fields: { title: text }, relations: { tags: { kind: 'many', to: 'tag', reverse: 'pages' } } },
    law: { extends: 'page', publishing: true },
    memo: { extends: 'law', publishing: false },
  };
  await load(api, types, { 'tag/x': {}, 'page/p': {}, 'law/l': { title: 'old' }, 'law/hidden': {}, 'memo/m': {} });
  await api.send(...publish('law/l'));
  await api.sendAll(
    ['p', 'l', 'hidden', 'm'].flatMap((id) => [
      update(`page/${id}`, { title: 'new' }),
      link(`page/${id}`, 'tags', 'x'),
    ]),
  );
  expect(await api.list('page', { ...PUBLISHED, include: 'tags' })).toMatchObject([
    { id: 'l', title: 'old', tags: [] },
    { id: 'm', title: 'new', tags: [{ uses: 2 }] },
    { id: 'p', title: 'new', tags: [{ uses: 2 }] },
  ]);
  expect(await listed('law')).toEqual(['l', 'm']);
  expect(await api.brokenRule(...publish('memo/m'))).toBe('publishing');
  await api.sendAll([convert('page/p', 'law'), convert('page/l', 'page')]);
  expect(await api.list('page', PUBLISHED)).toMatchObject([{ id: 'l', title: 'new' }, { id: 'm' }]);
  expect(await listed('law')).toEqual(['m']);
});

test('a deleted draft hides its published version until it is restored', async () => {
  await load(api, TYPES, { 'post/a': { title: 'old' }, 'post/b': {} });
  await api.sendAll([publish('post/a'), publish('post/b'), update('post/a', { title: 'new' }), remove('post/a')]);
  expect([await listed('post', { deleted: 'include' }), await isHidden('post/a', { deleted: 'include' })]).toEqual([
    ['b'],
    true,
  ]);
  await api.sendAll([restore('post/a'), merge('post/b', 'post/a')]);
  expect(await api.list('post', PUBLISHED)).toMatchObject([{ id: 'a', title: 'old' }]);
});

test('asOf and pinned refs show what was published then', async () => {
  const fields = { post: refTo('post', { pinned: true }), title: stored('text', 'post.title') };
  await load(api, { ...TYPES, quote: { fields } }, { 'post/a': { title: 'one' } });
  const steps = [
    make('quote/early', { post: 'a' }),
    publish('post/a'),
    update('post/a', { title: 'two' }),
    make('quote/q', { post: 'a' }),
    publish('post/a'),
    unpublish('post/a'),
    update('post/a', { title: 'three' }),
    publish('post/a'),
  ];
  const titles = [];
  for (const { position } of await api.sendAll(steps)) {
    const { status, title } = await api.problemAt(pathOf('post/a'), { ...PUBLISHED, asOf: position });
    titles.push(status ?? title);
  }
  expect(titles).toEqual([404, 'one', 'one', 'one', 'two', 404, 404, 'three']);
  expect(await api.list('quote', { ...PUBLISHED, include: 'post' })).toMatchObject([
    { post: 'post/a', title: null },
    { post: { title: 'one' }, title: 'one' },
  ]);
  expect(await listed('quote', { filter: "title == 'two'" })).toEqual([]);
});

test('a published comment follows a merge of its target and its author', async () => {
  await load(api, TYPES, blank('tag', 'wxyz'));
  await api.sendAll([
    comment('c', 'tag/x', 'old', { author: 'tag/w' }),
    comment('draft', 'tag/x', 'secret'),
    publish('comment/c'),
    ['EditComment', { comment: 'comment/c', text: 'new' }],
    merge('tag/x', 'tag/y'),
    merge('tag/w', 'tag/z'),
  ]);
  const items = [{ id: 'c', text: 'old', target: 'tag/y', author: 'tag/z' }];
  for (const path of ['/v1/threads/tag/y', '/v1/data/tag/y/comments', '/v1/data/tag/z/authoredComments'])
    expect(await api.read(path, { ...PUBLISHED, count: true })).toMatchObject({ items, count: 1 });
  expect(await shown('comment/c', { asOf: await api.head() })).toMatchObject(items[0]);
  await api.send('DeleteComment', { comment: 'comment/c' });
  expect(await listed('comment', { deleted: 'include' })).toEqual([]);
});

test('published versions follow changes of the model', async () => {
  const post = (publishing, fields) => applyModel({ post: { publishing, fields } });
  await load(api, { post: { fields: { title: text } } }, { 'post/a': { title: 'old' }, 'post/b': {} });
  expect(await listed('post')).toEqual(['a', 'b']);
  await api.sendAll([post(true, { title: text }), publish('post/a'), update('post/a', { title: 'newer' })]);
  const renamed = { name: { ...text, aliases: ['title'] }, length: stored('integer', 'name.size()') };
  await api.send(...post(true, renamed));
  expect(await api.list('post', { ...PUBLISHED, sort: 'length' })).toMatchObject([{ name: 'old', length: 3 }]);
  await api.send(...post(false, renamed));
  expect(await api.list('post', PUBLISHED)).toMatchObject([{ name: 'newer', length: 5 }, { id: 'b' }]);
  await api.send(...post(true, renamed));
  expect(await api.list('post', PUBLISHED)).toMatchObject([{ name: 'old' }]);
});
