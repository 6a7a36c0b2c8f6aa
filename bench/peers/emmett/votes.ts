import { CommandHandler, type Event, type EventStore } from '@event-driven-io/emmett';
import type { CastVote } from '../shared/commands.ts';
import type { Acknowledgement } from '../shared/http.ts';

export type VoteCast = Event<'VoteCast', CastVote>;

interface Vote {
  value: CastVote['value'] | null;
}

const handle = CommandHandler<Vote, VoteCast>({
  initialState: () => ({ value: null }),
  evolve: (_vote, { data }) => ({ value: data.value }),
  retry: { onVersionConflict: true },
});

/** A stream for each target and voter, as in Relata. One for each target would make all its voters conflict. */
export async function castVote(store: EventStore, command: CastVote): Promise<Acknowledgement> {
  const id = JSON.stringify([command.target, command.voter]);
  const result = await handle(store, `vote-${id}`, (vote) => decide(command, vote));
  return { ref: `vote/${id}`, version: Number(result.nextExpectedStreamVersion) };
}

function decide(command: CastVote, vote: Vote): VoteCast[] {
  return vote.value === command.value ? [] : [{ type: 'VoteCast', data: command }];
}
