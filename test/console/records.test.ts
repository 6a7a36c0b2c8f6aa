import { beforeEach, describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { rebased } from '../../apps/console/src/forms/drafts/conflicts.js';
import { draftsOf, newDraft, storedDraft } from '../../apps/console/src/forms/drafts/drafts.js';
import { withoutStrays, withRecord } from '../../apps/console/src/forms/drafts/edits.js';
import { entryOf, isSameEntry, parseEntry } from '../../apps/console/src/forms/drafts/entries.js';
import { faultsOfForm } from '../../apps/console/src/forms/drafts/faults.js';
import {
  withMember,
  withMemberDeleted,
  withMemberLink,
  withoutMember,
} from '../../apps/console/src/forms/drafts/member-edits.js';
import { membersOf } from '../../apps/console/src/forms/drafts/members.js';
import { movesOf } from '../../apps/console/src/forms/drafts/moves.js';
import { planOf } from '../../apps/console/src/forms/drafts/plan.js';
import { idsOf } from '../queries/support/records.js';
import { pathOf } from '../support/api.js';
import { loadProjects } from './projects.js';
import { browserTest, useConsole } from './support.js';

let api, tab, page;
useConsole((given) => ({ api, tab, page } = given));

const related = (ref, name, query?) => api.all(`${pathOf(ref)}/${name}`, query);

test('entries keep every digit, and refuse what would lose one', () => {
  const parse = (kind, text) => parseEntry({ kind }, text);
  expect(parse('decimal', ' 012345678901234567890.10 ')).toEqual({ value: '12345678901234567890.10' });
  expect(parse('decimal', '-.5')).toEqual({ value: '-0.5' });
  const time = '2026-03-10T08:30:00.250Z';
  expect(parse('datetime', entryOf({ kind: 'datetime' }, time))).toEqual({ value: time });
  expect(parse('json', '{"a": [1.50, 1e3, "12345678901234567890"]}')).toHaveProperty('value.a.1', 1000);
  for (const [kind, text] of [
    ['decimal', '1,5'],
    ['integer', '1.5'],
    ['integer', '9007199254740993'],
    ['json', '[9007199254740993]'],
    ['json', '{a}'],
  ])
    expect(parse(kind, text)).toHaveProperty('fault');
  expect(isSameEntry({ kind: 'decimal' }, '4.50', '4.5')).toBe(true);
  expect(isSameEntry({ kind: 'decimal' }, '450', '45')).toBe(false);
});

test('moves give the wanted order, also ahead of targets that are not loaded', () => {
  const stored = [...'abcde'];
  const orders = fc.shuffledSubarray([...stored, 'x', 'y'], { minLength: 7 });
  const property = fc.property(orders, fc.boolean(), (wanted, isPartial) => {
    let list = [...stored, ...(isPartial ? ['unseen'] : [])];
    for (const { target, before } of movesOf({ stored, wanted, isPartial })) {
      list = list.filter((one) => one !== target);
      expect([...list, null]).toContain(before);
      list.splice(before === null ? list.length : list.indexOf(before), 0, target);
    }
    expect(list.filter((one) => one !== 'unseen')).toEqual(wanted);
    if (isPartial) expect(list.slice(0, list.indexOf('unseen'))).toEqual(expect.arrayContaining(stored));
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
  expect(movesOf({ stored, wanted: [...'bcdea'], isPartial: false })).toEqual([{ target: 'a', before: null }]);
});

describe('drafts', () => {
  beforeEach(() => loadProjects(api));

  /** Edits drafts as a form does, and saves them to the real server. */
  async function formOf(ref?) {
    const form = { catalog: await api.read('/v1/catalog'), drafts: undefined };
    const stored = async (one) => form.drafts?.records.get(one) ?? storedDraft(await api.get(one), []);
    form.drafts = draftsOf(ref ? await stored(ref) : newDraft(form.catalog, 'team'));
    return Object.assign(form, {
      stored,
      async open(key, name) {
        const owner = await stored(key);
        const { relations } = form.catalog.types.find((type) => type.name === owner.type);
        const side = { owner, relation: relations.find((one) => one.name === name), path: [name] };
        return [side, membersOf(form, side, owner.base ? await related(key, name, { on: 'all' }) : [])];
      },
      async edit(key, edits) {
        const record = await stored(key);
        form.drafts = withoutStrays(withRecord(form.drafts, { ...record, edits: { ...record.edits, ...edits } }));
      },
      async save() {
        const commands = planOf(form).map(({ name, input }) => [name, input]);
        await api.sendAll(commands);
        return commands;
      },
    });
  }

  test('new records that refer to each other are saved, and one that is let go is dropped', async () => {
    const form = await formOf();
    const team = form.drafts.root;
    const lead = { ...newDraft(form.catalog, 'person', [], team), id: 'di', edits: { name: 'Di', team } };
    form.drafts = withRecord(form.drafts, lead);
    await form.edit(team, { name: 'Green', lead: lead.key });
    expect((await form.save()).map(([name]) => name)).toEqual(['CreateRecord', 'CreateRecord', 'UpdateRecord']);
    expect(await api.get(team, { include: 'lead' })).toMatchObject({ lead: { id: 'di', team } });

    await form.edit(lead.key, { team: 'team/red' });
    await form.edit(team, { lead: '' });
    expect([...form.drafts.records.keys()]).toEqual([team]);
  });

  test('a record that is shown twice has one draft, and what is unchanged is not sent', async () => {
    const form = await formOf('project/moon');
    await form.edit('project/moon', { name: 'Moon', budget: '100' });
    await form.edit('person/ada', { name: 'Ada L' });
    const [[, reviewers], [, people]] = [
      await form.open('project/moon', 'reviewers'),
      await form.open('team/red', 'people'),
    ];
    expect(reviewers[0].record).toBe(people[0].record);
    expect(await form.save()).toEqual([
      ['UpdateRecord', { ref: 'person/ada', fields: { name: 'Ada L' }, expectedVersion: 1 }],
    ]);
  });

  test('links are swapped within min and max, and versions survive symmetric links', async () => {
    await api.sendAll([
      ['Link', { from: 'task/fuel', relation: 'owners', to: 'ada' }],
      ['Link', { from: 'person/ada', relation: 'buddy', to: 'bo' }],
    ]);
    const form = await formOf('task/fuel');
    for (const [key, name, added] of [
      ['task/fuel', 'owners', ['person/bo', 'person/cy']],
      ['person/ada', 'buddy', ['person/cy']],
      ['person/bo', 'circle', ['person/cy']],
    ]) {
      const [side, members] = await form.open(key, name);
      for (const member of members) form.drafts = withoutMember(form.drafts, side, member, members);
      for (const ref of added) form.drafts = withMember(form, side, await form.stored(ref));
    }
    await form.edit('person/cy', { name: 'Cyd' });
    await form.save();
    expect(idsOf(await related('task/fuel', 'owners'))).toEqual(['bo', 'cy']);
    expect(await api.get('person/cy', { include: 'buddy,circle' })).toMatchObject({
      name: 'Cyd',
      buddy: [{ id: 'ada' }],
      circle: [{ id: 'bo' }],
    });
  });

  test('a child moves out before its parent is deleted', async () => {
    await api.send('CreateRecord', { type: 'task', id: 'crew', fields: { name: 'Crew', project: 'moon' } });
    const form = await formOf('project/moon');
    const [side, [, fuel]] = await form.open('project/moon', 'tasks');
    form.drafts = withMemberDeleted(form.drafts, side, fuel);
    form.drafts = withMember(form, (await form.open('task/crew', 'steps'))[0], await form.stored('step/buy'));
    await form.save();
    expect(await api.list('task', { include: 'steps' })).toMatchObject([{ id: 'crew', steps: [{ id: 'buy' }] }]);
  });

  test('edits outlast a delete by someone else, and its cascade', async () => {
    const form = await formOf('project/moon');
    await form.edit('project/moon', { name: 'Luna' });
    await form.edit('task/fuel', { cost: '1' });
    await api.send('DeleteRecord', { ref: 'project/moon' });
    for (const ref of form.drafts.records.keys())
      form.drafts = rebased(form.catalog, form.drafts, await api.get(ref, { deleted: 'include' }), []);
    await form.save();
    expect(await api.get('project/moon')).toMatchObject({ name: 'Luna', spent: '1' });
  });

  test('periods are added from either side, ended, and removed', async () => {
    await api.sendAll(
      ['ada', 'bo'].map((to) => ['Link', { from: 'project/moon', relation: 'staff', to, start: '2020-01-01' }]),
    );
    const form = await formOf('project/moon');
    const setDates = (side, { record, link }, edits) =>
      (form.drafts = withMemberLink(form.drafts, side, record, { ...link, edits }));
    const [staff, [ada, bo]] = await form.open('project/moon', 'staff');
    setDates(staff, ada, { end: '2019-01-01' });
    expect(faultsOfForm(form)).toMatchObject([{ key: ada.key, field: 'end' }]);
    setDates(staff, ada, { end: '2021-01-01' });
    form.drafts = withoutMember(form.drafts, staff, bo, [ada, bo]);
    form.drafts = withMember(form, (await form.open('person/ada', 'postings'))[0], await form.stored('project/moon'));
    setDates(staff, (await form.open('project/moon', 'staff'))[1][2], { start: '2022-01-01', end: '2023-01-01' });
    await form.save();
    expect(await related('project/moon', 'staff', { on: 'all' })).toMatchObject([
      { id: 'ada', _link: { start: '2020-01-01', end: '2021-01-01' } },
      { id: 'ada', _link: { start: '2022-01-01', end: '2023-01-01' } },
    ]);
  });
});

const group = (name, within = page) => within.getByRole('group', { name, exact: true });
const button = (name, within = page) => within.getByRole('button', { name, exact: true });
const input = (label, within = page) => within.getByLabel(new RegExp(`^${label}( \\*)?$`)).first();
const heading = (name) => page.getByRole('heading', { name, exact: true, level: 1 }).waitFor();
const focused = (locator) => locator.and(page.locator(':focus')).waitFor();

async function pick(picker, name) {
  await picker.fill(name);
  await page.getByRole('option', { name }).click();
}

/** The commands of each request from now on. */
function noteSaves() {
  const saves = [];
  page.on('request', (request) => request.method() === 'POST' && saves.push(request.postDataJSON().commands));
  return saves;
}

describe('a form', () => {
  beforeEach(() => loadProjects(api));

  browserTest('creates a record with nested children and a link in one request', async () => {
    await tab.open('new/project');
    const saves = noteSaves();
    await input('Name').fill('Mars');
    await input('Budget').fill('12345678901234567890.10');
    await pick(input('Add to reviewers'), 'Cy');
    await input('Role').fill('chair');
    await button('New task').click();
    await focused(input('Type'));
    await input('Type').selectOption('bug');
    await input('Severity').fill('3');
    await input('Name', group('Tasks')).fill('Leak');
    await button('Steps').click();
    await button('New step').click();
    await button('Save').click();
    await focused(input('Name', group('Steps')));
    await tab.expectAccessible();
    await page.keyboard.type('Seal');
    await page.keyboard.press('Enter');

    await heading('Mars');
    expect(saves).toHaveLength(1);
    expect(await api.list('project', { filter: "name == 'Mars'", include: 'tasks.steps,reviewers' })).toMatchObject([
      {
        budget: '12345678901234567890.10',
        tasks: [{ _type: 'bug', name: 'Leak', severity: 3, steps: [{ name: 'Seal' }] }],
        reviewers: [{ id: 'cy', _link: { role: 'chair' } }],
      },
    ]);
    await tab.expectAccessible();
  });

  browserTest('reorders by keyboard and by drag, and asks before changes are left', async () => {
    await tab.open('data/project/moon');
    await page.getByRole('link', { name: 'Edit' }).click();
    const saves = noteSaves();
    await button('Move Ada').press('ArrowDown');
    await page.keyboard.press('ArrowDown');
    await page.getByText('Ada is now at place 3 of 3.').waitFor({ state: 'attached' });
    await button('Move Ada').scrollIntoViewIfNeeded();
    const to = await button('Move Bo').boundingBox();
    await button('Move Cy').hover();
    await page.mouse.down();
    await page.mouse.move(to.x + 5, to.y, { steps: 5 });
    await page.mouse.up();
    await page.getByText('Cy is now at place 1 of 3.').waitFor({ state: 'attached' });

    const questions = [];
    for (const leave of [
      () => page.evaluate(() => history.back()),
      () => page.getByRole('link', { name: 'Cancel' }).press('Enter'),
    ]) {
      const asked = page.waitForEvent('dialog').then((dialog) => (questions.push(dialog.message()), dialog.dismiss()));
      await Promise.all([asked, leave()]);
    }
    await button('Save').click();
    await heading('Moon');
    expect(questions).toEqual(Array(2).fill(expect.stringContaining('not saved')));
    expect(saves).toMatchObject([[{ name: 'Link', input: { expectedVersion: 4 } }, { name: 'Link' }]]);
    expect(idsOf(await related('project/moon', 'reviewers'))).toEqual(['cy', 'bo', 'ada']);
  });

  browserTest('shows a refusal at the child or the field that caused it', async () => {
    await tab.open('data/project/moon/edit');
    await button('Fuel').click();
    await input('Cost').fill('101');
    await button('Fuel').click();
    await button('Save').click();
    await focused(group('Fuel').getByRole('alert').filter({ hasText: 'withinBudget' }));
    await tab.expectAccessible();

    await input('Budget').fill('200.001');
    await button('Save').click();
    await focused(input('Budget'));
    await page.locator('p', { hasText: 'Budget must have at most 2 decimals' }).waitFor();
    await input('Budget').fill('200');
    await button('Bo').click();
    await input('Name', group('Bo')).fill('ADA');
    await button('Save').click();
    await focused(input('Name', group('Bo')));
    expect(await input('Name', group('Bo')).getAttribute('aria-invalid')).toBe('true');
    expect(await api.get('project/moon')).toMatchObject({ budget: '100.00', spent: '40' });
  });

  browserTest('offers only what a where and a deciding choice allow', async () => {
    await tab.open('data/project/moon/edit');
    const offered = async (label, one) => {
      await input(label).click();
      await page.getByRole('listbox').getByRole('option', { name: one }).waitFor();
      return page.getByRole('listbox').getByRole('option').allTextContents();
    };
    expect(await offered('Manager', 'Bo')).toEqual(['Adaperson/ada', 'Boperson/bo']);
    await tab.expectAccessible();
    await pick(input('Team'), 'Blue');
    expect(await offered('Manager', 'Cy')).toEqual(['Cyperson/cy']);
    await page.keyboard.press('ArrowDown');
    await page.keyboard.press('Enter');
    expect(await offered('Sponsor', 'Red')).toHaveLength(5);
    await page.keyboard.press('Escape');

    await input('Country').selectOption('FR');
    expect(await input('City').locator('option').allTextContents()).toEqual(['', 'Lyon']);
    await button('Save').click();
    await heading('Moon');
    expect(await api.get('project/moon')).toMatchObject({ manager: 'person/cy', country: 'FR', city: null });
  });

  browserTest("merges someone else's changes without losing what was typed", async () => {
    await tab.open('data/project/moon/edit');
    await input('Name').fill('My moon');
    await input('Notes').fill('Mine');
    await input('Budget').fill('300');
    const theirs = { name: 'Their moon', notes: 'Theirs', due: '2030-01-01' };
    await api.send('UpdateRecord', { ref: 'project/moon', fields: theirs }, { 'relata-actor': 'user/eve' });
    await button('Save').click();
    await page.getByRole('dialog').getByText('user/eve').waitFor();
    await tab.expectAccessible();
    await page.getByLabel('Notes: take theirs').check();
    await button('Merge into the form').click();
    await button('Save').click();
    await heading('My moon');
    expect(await api.get('project/moon')).toMatchObject({ ...theirs, name: 'My moon', budget: '300.00' });
  });
});

describe("a record's page", () => {
  beforeEach(() => loadProjects(api));

  browserTest('shows markup as text, also in the past and in its form, and reverts', async () => {
    const markup = '<img src=x onerror=alert(1)><b>bold</b>';
    await api.send('UpdateRecord', { ref: 'project/moon', fields: { name: markup, notes: markup } });
    await tab.open('data/project/moon/edit');
    expect(await input('Notes').inputValue()).toBe(markup);
    await page.getByRole('link', { name: 'Cancel' }).click();
    await page.getByRole('tab', { name: 'History' }).click();
    const entries = page.getByRole('list', { name: 'History' }).getByRole('listitem');
    expect(await entries.first().textContent()).toContain(`NameMoon${markup}`);
    expect(await page.locator('#main img').count()).toBe(0);
    await tab.expectAccessible();

    await entries.last().getByRole('link', { name: 'View this version' }).click();
    await page.getByText('Version 1 of 5').waitFor();
    await group('Reviewers').getByText('None.').waitFor();
    await button('Revert to this').click();
    await button('Revert').waitFor();
    await tab.expectAccessible();
    await button('Revert').click();
    await heading('Moon');
    expect(await api.get('project/moon')).toMatchObject({ name: 'Moon', notes: null, _version: 6 });
  });

  browserTest('takes comments and votes, publishes, previews a delete, and restores', async () => {
    await tab.open('data/project/moon');
    await button('Publish').click();
    await page.getByText('Version 4 is public.').waitFor();
    await page.getByRole('tab', { name: 'References' }).click();
    await page.getByRole('row', { name: 'Fuel Task Project' }).waitFor();
    await page.getByRole('tab', { name: 'Comments and votes' }).click();
    await input('Your comment').fill('Go?');
    await button('Post comment').click();
    await button('Reply').click();
    await input('Your reply').fill('Go!');
    await button('Post reply').click();
    await button('Vote up').click();
    await page.getByRole('cell', { name: 'Up' }).waitFor();
    await tab.expectAccessible();
    expect(await api.all('/v1/threads/project/moon')).toMatchObject([{ text: 'Go?' }, { text: 'Go!', depth: 1 }]);

    await button('Delete').click();
    const dialog = page.getByRole('dialog');
    await dialog
      .getByRole('list', { name: 'This also deletes 2 records' })
      .getByRole('link', { name: 'Buy' })
      .waitFor();
    expect(await dialog.textContent()).toContain('2 comments');
    expect(await api.list('task')).toHaveLength(1);
    await tab.expectAccessible();
    await button('Delete', dialog).click();
    await button('Restore').waitFor();
    expect(await api.list('task')).toHaveLength(0);
    await button('Restore').click();
    await page.getByRole('link', { name: 'Edit' }).waitFor();
    expect(await api.list('step')).toHaveLength(1);
  });
});
