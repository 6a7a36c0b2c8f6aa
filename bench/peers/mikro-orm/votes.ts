import { LockMode, raw, UniqueConstraintViolationException, type EntityManager } from '@mikro-orm/postgresql';
import type { CastVote } from '../shared/commands.ts';
import type { Acknowledgement } from '../shared/http.ts';
import { Tally, Vote } from './entities.ts';

export async function castVote(em: EntityManager, command: CastVote): Promise<Acknowledgement> {
  const attempt = (): Promise<void> => em.transactional((fork) => replaceVote(fork, command), { clear: true });
  try {
    await attempt();
  } catch (error) {
    // A voter's first two votes can race, as there is no row to lock yet. The loser finds one the second time.
    if (!(error instanceof UniqueConstraintViolationException)) throw error;
    await attempt();
  }
  return { ref: `vote/${JSON.stringify([command.target, command.voter])}` };
}

async function replaceVote(em: EntityManager, { target, voter, value }: CastVote): Promise<void> {
  const vote = await em.findOne(Vote, { target, voter }, { lockMode: LockMode.PESSIMISTIC_WRITE });
  const earlier = vote?.value;
  if (earlier === value) return;

  if (vote) vote.value = value;
  else em.create(Vote, { target, voter, value });
  await em.flush();

  // An atomic increment, and last, so the hot row is locked only from here to the commit.
  const change = (side: number): number => Number(value === side) - Number(earlier === side);
  await em
    .createQueryBuilder(Tally)
    .insert({ target, up: change(1), down: change(-1) })
    .onConflict('target')
    .merge({ up: raw('tallies.up + excluded.up'), down: raw('tallies.down + excluded.down') })
    .execute('run');
}
