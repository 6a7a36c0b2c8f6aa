import { FEED_MODEL, feedProbes, loadFeed } from '../probes/feed.ts';
import { followTarget, loadFollowers } from '../probes/followers.ts';
import { loadThread, threadProbes } from '../probes/thread.ts';
import { growthSuite } from './growth-suite.ts';
import type { Suite } from './suite.ts';

const NO_MODEL = { types: {} };

/** Pages and follows that must not slow down as a community grows. */
export const community: Suite = growthSuite(
  'community',
  { sizes: [10_000, 100_000], model: NO_MODEL, load: loadThread, probes: threadProbes },
  { sizes: [10_000, 100_000], model: FEED_MODEL, load: loadFeed, probes: feedProbes },
  { sizes: [0, 100_000], model: NO_MODEL, load: loadFollowers, probes: [followTarget] },
);
