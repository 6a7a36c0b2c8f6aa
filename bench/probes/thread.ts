import { z } from 'zod';
import type { Api } from '../api.ts';
import { sendInBulk, type Command } from '../client/commands.ts';
import { awaitNotifications } from '../client/notifications.ts';
import { times } from '../sequences.ts';
import { PAGE, pageProbe, type Listing } from './pages.ts';
import type { Probe } from './probe.ts';

const TARGET = 'topic/only';
const AUTHORS = 97;

/** A comment and the replies below it, depth first: for each, the place of its parent in this list. */
const BRANCH = [undefined, 0, 1, 1, 0, 4, 5, 6, 0, 8];

const idAt = (branch: number, place: number): string => `${branch}-${place}`;

function depthAt(place: number): number {
  const parent = BRANCH[place];
  return parent === undefined ? 0 : depthAt(parent) + 1;
}

/** All branches grow in step, so that a page's comments are not stored side by side. */
function postAt(index: number, size: number): Command {
  const branches = size / BRANCH.length;
  const [branch, place] = [index % branches, Math.floor(index / branches)];
  const above = BRANCH[place];
  const parent = above === undefined ? undefined : `comment/${idAt(branch, above)}`;
  const author = `user/${index % AUTHORS}`;
  return {
    name: 'PostComment',
    input: { id: idAt(branch, place), target: TARGET, parent, author, text: `Comment ${index}` },
  };
}

export async function loadThread(api: Api, size: number, signal: AbortSignal): Promise<void> {
  await sendInBulk(api, size, (index) => postAt(index, size), signal);
  await awaitNotifications(api, signal);
}

const thread: Listing = {
  route: `threads/${TARGET}`,
  parameters: {},
  itemSchema: z.object({ id: z.string(), depth: z.int() }),
  itemsAt: (size) =>
    times(size, (index) => {
      const place = index % BRANCH.length;
      return { id: idAt(Math.floor(index / BRANCH.length), place), depth: depthAt(place) };
    }),
};

export const threadProbes: readonly Probe[] = [
  pageProbe('thread, first page', thread),
  // It starts among replies, so the cursor has to lead back up.
  pageProbe('thread, late page', thread, (size) => size - PAGE - 3),
];
