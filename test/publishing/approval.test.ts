import { describe, expect, test } from '@jest/globals';
import { times } from '../support/helpers.js';
import { useTenant } from '../support/shared.js';
import {
  applyModel,
  approve,
  blank,
  clone,
  comment,
  convert,
  expectNoChange,
  link,
  load,
  make,
  merge,
  publish,
  PUBLISHED,
  reassign,
  refTo,
  reject,
  remove,
  request,
  restore,
  text,
  unlink,
  unpublish,
  update,
  users,
} from './support.js';

let api;
useTenant((tenant) => (api = tenant));

const TYPES = {
  tag: { fields: { name: text } },
  post: {
    publishing: true,
    fields: { title: text, topic: refTo('tag', { onDelete: 'clear' }) },
    relations: {
      tags: { kind: 'many', to: 'tag', reverse: 'posts', fields: { why: text } },
      steps: { kind: 'ordered', to: 'tag' },
      terms: { kind: 'period', to: 'tag' },
      similar: { kind: 'many', to: 'post', symmetric: true },
      twin: { kind: 'pair', to: 'post' },
      series: { kind: 'group', to: 'post' },
    },
  },
  story: { extends: 'post' },
  comment: { publishing: true },
};
const A = 'post/a';

const start = () => load(api, TYPES, { ...blank('tag', 'xyz'), ...blank('post', 'abcde') });
const reviewOf = (ref) => api.get(`publication/${ref}`);
const statusOf = async (ref) => (await reviewOf(ref)).status;
const approved = (ref) => [request(ref, 'p'), approve(ref, 'p')];

describe('a review', () => {
  test('goes through its approvers in order', async () => {
    await start();
    await api.send(...request(A, 'pq'));
    await expectNoChange(api, request(A, 'pq'));
    for (const outOfTurn of [approve(A, 'q'), reject(A, 'q'), approve(A, 'stranger')]) {
      expect(await api.refusal(...outOfTurn)).toMatchObject({
        rule: 'approversApproveInOrder',
        detail: expect.stringContaining('turn of user/p'),
      });
    }
    await api.send('Approve', { ref: A, note: 'Fine' }, { 'relata-actor': 'user/p' });
    await expectNoChange(api, approve(A, 'p'));
    expect(await reviewOf(A)).toMatchObject({ status: 'pending', nextApprover: 'user/q', note: 'Fine' });
    expect(await api.brokenRule(...publish(A))).toBe('approvalIsComplete');

    await api.send(...approve(A, 'q'));
    expect(await reviewOf(A)).toMatchObject({ status: 'approved', approvedBy: users('pq'), publishedVersion: null });
    expect(await api.brokenRule(...reject(A, 'q'))).toBe('approversApproveInOrder');
    await api.send(...publish(A));
    await expectNoChange(api, publish(A));
    expect(await reviewOf(A)).toMatchObject({ status: 'published', publishedVersion: 1 });
    await api.send(...unpublish(A));
    await expectNoChange(api, unpublish(A));
    expect(await reviewOf(A)).toMatchObject({ status: 'unpublished', publishedVersion: null, publishedAt: null });
  });

  test('keeps the approvals of the approvers who stay', async () => {
    await start();
    await api.sendAll([request(A, 'pqr'), approve(A, 'p'), approve(A, 'q'), reassign(A, 'sqr')]);
    expect(await reviewOf(A)).toMatchObject({ approvedBy: users('q'), nextApprover: 'user/s' });
    await api.sendAll([approve(A, 's'), reassign(A, 'qs')]);
    expect(await statusOf(A)).toBe('approved');
    await api.sendAll([publish(A), reassign(A, 's')]);
    expect(await statusOf(A)).toBe('published');
    await api.send(...reassign(A, 'sp'));
    expect(await reviewOf(A)).toMatchObject({ status: 'pending', nextApprover: 'user/p', publishedVersion: 1 });
  });

  test('stays rejected until an edit or a new request', async () => {
    await start();
    await api.sendAll([publish(A), request(A, 'pq'), approve(A, 'p'), reject(A, 'q', { note: 'No' })]);
    await api.sendAll([reassign(A, 'p'), unpublish(A)]);
    expect(await reviewOf(A)).toMatchObject({ status: 'rejected', nextApprover: null, note: 'No' });
    expect(await api.brokenRule(...publish(A))).toBe('approvalIsComplete');
    expect(await api.brokenRule(...approve(A, 'p'))).toBe('approversApproveInOrder');
    await api.send(...update(A, { title: 'Better' }));
    expect(await reviewOf(A)).toMatchObject({ status: 'pending', approvedBy: [], note: null });
    await api.sendAll([reject(A, 'p'), request(A, 'p'), approve(A, 'p'), publish(A)]);
    expect((await api.get(A, PUBLISHED)).title).toBe('Better');
  });

  test('of any type is in one queue, unless its target is deleted', async () => {
    await start();
    await api.sendAll([make('story/s'), comment('c', A, 'Hello')]);
    await api.sendAll([A, 'story/s', 'comment/c', 'video/1', 'post/b'].map((ref) => request(ref, 'pq')));
    await api.sendAll([approve('video/1', 'p'), remove('post/b')]);
    const queue = async (filter) => (await api.list('publication', { filter })).map(({ target }) => target);
    expect(await queue("status == 'pending'")).toEqual(['comment/c', A, 'post/s', 'video/1']);
    expect(await queue("nextApprover == 'user/q'")).toEqual(['video/1']);
    await api.sendAll([restore('post/b'), approve('video/1', 'q'), publish('video/1')]);
    expect(await queue("status == 'pending'")).toEqual(['comment/c', A, 'post/b', 'post/s']);
  });

  test('works for a target with the longest id', async () => {
    const ref = `post/${'é'.repeat(128)}`;
    await start();
    await api.sendAll([make(ref), ...approved(ref), publish(ref), remove(ref), restore(ref)]);
    expect(await statusOf(ref)).toBe('published');
  });

  test('refuses bad input, and names the cause', async () => {
    await start();
    await api.sendAll([remove('post/b'), request('post/c', 'p')]);
    for (const [command, code, cause] of [
      [request(A, ''), 'invalid', 'at least one'],
      [request(A, 'pqp'), 'invalid', 'user/p twice'],
      [request(A, times(51)), 'invalid', '50'],
      [['RequestApproval', { ref: A, approvers: ['post/d', 'story/d'] }], 'unknown-reference', 'story/d'],
      [['RequestApproval', { ref: A, approvers: ['nobody'] }], 'invalid', 'approvers'],
      [approve('post/c', 'p', { note: 'x'.repeat(10_001) }), 'invalid', 'note'],
      [approve('post/c', 'p', { expectedVersion: 2 }), 'version-conflict', 'version 1'],
      [approve(A, 'p'), 'rule-violated', 'No approval'],
      [reassign(A, 'p'), 'rule-violated', 'No approval'],
      [publish('tag/x'), 'rule-violated', 'publishing: true'],
      [publish('publication/post/c'), 'rule-violated', 'no drafts'],
      [publish('post/none'), 'not-found', 'post/none'],
      [publish('post/b'), 'not-found', 'deleted'],
      [publish('nonsense'), 'invalid', 'ref'],
      [applyModel({ ...TYPES, order: { publishing: true } }), 'invalid', 'order.publishing'],
    ]) {
      expect(await api.refusal(...command)).toMatchObject({ code, detail: expect.stringContaining(cause) });
    }
  });
});

describe('an edit', () => {
  const series = (ids) => [...ids].slice(1).map((id) => link(`post/${ids[0]}`, 'series', id));

  test.each([
    ['an update', [], update(A, { title: 'New' })],
    ['a revert', [update(A, { title: 'New' })], ['RevertRecord', { ref: A, toVersion: 1 }]],
    ['a conversion', [], convert(A, 'story')],
    ['a link', [], link(A, 'tags', 'x')],
    ['a link by its reverse name', [], link('tag/x', 'posts', 'a')],
    ['an unlink by its reverse name', [link(A, 'tags', 'x')], unlink('tag/x', 'posts', 'a')],
    ["a link's field", [link(A, 'tags', 'x')], link(A, 'tags', 'x', { fields: { why: 'So' } })],
    ['a new order', [link(A, 'steps', 'x'), link(A, 'steps', 'y')], link(A, 'steps', 'x')],
    ["a period's end", [link(A, 'terms', 'x', { start: '2020-01-01' })], unlink(A, 'terms', 'x')],
    ['a symmetric link from the other side', [], link('post/b', 'similar', 'a')],
    ['a partner that leaves', [link(A, 'twin', 'b')], unlink('post/b', 'twin', 'a')],
    ['a clone of a similar record', [link(A, 'similar', 'b')], clone('post/b', 'copy')],
    ['a merge of what it refers to', [update(A, { topic: 'x' })], merge('tag/x', 'tag/y')],
    ['a merge of what it links to', [link(A, 'tags', 'x')], merge('tag/x', 'tag/y')],
    ['a merge that brings it links', [link('post/b', 'tags', 'x')], merge('post/b', A)],
    ['a cleared ref', [update(A, { topic: 'x' })], remove('tag/x')],
    ['a ref that comes back', [update(A, { topic: 'x' }), remove('tag/x')], restore('tag/x')],
    ['its group joining a larger one', [...series('ab'), ...series('cde')], link('post/b', 'series', 'c')],
    ['a newcomer to its group', series('ab'), link('post/b', 'series', 'c')],
    ['a member leaving its group', series('abc'), unlink('post/b', 'series', 'c')],
  ])('restarts the approval: %s', async (_, preparation, edit) => {
    await start();
    await api.sendAll([...preparation, ...approved(A), publish(A), edit]);
    expect(await reviewOf(A)).toMatchObject({ status: 'pending', approvedBy: [], nextApprover: 'user/p' });
    expect(await api.brokenRule(...publish(A))).toBe('approvalIsComplete');
  });

  test('is not a no-op, a vote, a comment, a restore, or a change to something else', async () => {
    await start();
    await api.sendAll([link(A, 'tags', 'x'), ...approved(A)]);
    await api.sendAll([
      update(A, { title: null }),
      link(A, 'tags', 'x'),
      ['Like', { target: A }],
      comment('c', A, 'Hello'),
      remove(A),
      restore(A),
      update('tag/x', { name: 'X' }),
      clone(A, 'copy'),
      ...series('bc'),
      publish(A),
    ]);
    expect(await statusOf(A)).toBe('published');
  });

  test("of a comment is a new text, and not a merge of the comment's target", async () => {
    await start();
    await api.sendAll([comment('c', A, 'Hello'), ...approved('comment/c'), merge(A, 'post/b')]);
    expect(await statusOf('comment/c')).toBe('approved');
    await api.send('EditComment', { comment: 'comment/c', text: 'Bye' });
    expect(await statusOf('comment/c')).toBe('pending');
  });

  test("of a record that is merged away begins nobody's turn", async () => {
    await start();
    await api.sendAll([link(A, 'tags', 'x'), ...approved(A), merge(A, 'post/b'), restore(A)]);
    expect(await statusOf(A)).toBe('pending');
    const restarts = (await api.events()).filter(({ type }) => type === 'ApprovalRestarted');
    expect(restarts.map(({ data }) => data.next)).toEqual([null]);
  });

  test.each([
    [
      'while publishing was off',
      [
        applyModel({ ...TYPES, post: { ...TYPES.post, publishing: false } }),
        update(A, { title: 'New' }),
        applyModel(TYPES),
      ],
    ],
    [
      'by a new default',
      [
        applyModel({
          ...TYPES,
          post: { ...TYPES.post, fields: { ...TYPES.post.fields, title: { ...text, required: true, default: 'New' } } },
        }),
      ],
    ],
  ])('%s needs a new approval too', async (_, commands) => {
    await start();
    await api.sendAll([request(A, 'pq'), approve(A, 'p'), ...commands, approve(A, 'q')]);
    expect(await api.brokenRule(...publish(A))).toBe('approvalIsComplete');
    await api.sendAll([...approved(A), publish(A)]);
    expect((await api.get(A, PUBLISHED)).title).toBe('New');
  });

  test('that races with approving and publishing is never published unapproved', async () => {
    await start();
    await api.sendAll([request(A, 'pq'), approve(A, 'p'), approve(A, 'q'), publish(A)]);
    for (const round of times(12)) {
      const commands = [approve(A, 'p'), approve(A, 'q'), publish(A), approve(A, 'p'), approve(A, 'q'), publish(A)];
      await api.race(
        commands.toSpliced(
          round % 7,
          0,
          round % 2 ? update(A, { title: `${round}` }) : link('tag/x', 'posts', 'a', { fields: { why: `${round}` } }),
        ),
      );
    }
    let [approvals, version] = [[], 0];
    const published = [];
    for (const event of await api.events()) {
      if (event.subject === A) [approvals, version] = [[], event.version];
      if (event.type === 'ApprovalGiven') approvals.push(event.data.approver);
      if (event.type !== 'VersionPublished') continue;
      expect([approvals, event.data.version]).toEqual([users('pq'), version]);
      published.push(version);
    }
    expect((await api.get(A, PUBLISHED))._version).toBe(published.at(-1));
  });
});
