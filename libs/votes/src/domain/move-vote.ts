import { type Move, moved } from '#catalog';
import type { UnitOfWork } from '#event-store';
import { noOpinion, Vote, voteRef } from './vote.js';

/** Gives a vote to the record that its target or voter was merged into. What that has already stays. */
export async function moveVote(work: UnitOfWork, move: Move): Promise<void> {
  const old = await work.open(Vote, move.holder);
  const { target, voter, value, liked, stars } = old.state;
  const opinion = { target: moved(target, move), voter: moved(voter, move) };
  const heir = await work.open(Vote, voteRef(opinion));
  const kept = heir.exists ? heir.state : noOpinion(opinion);

  old.append('VoteMovedAway', { target, voter, to: heir.ref, at: work.time });
  heir.append('VoteMerged', {
    ...opinion,
    value: kept.value ?? value,
    liked: kept.liked || liked,
    stars: kept.stars ?? stars,
  });
}
