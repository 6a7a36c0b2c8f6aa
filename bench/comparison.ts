import type { Measurement } from './rounds.ts';
import { relata } from './services/relata.ts';

type Case = Pick<Measurement, 'scenario' | 'service' | 'connections'>;

/** Relata's rate as a multiple of a peer's in the same case, if both were measured. */
export function relataRatioTo(peer: Case, measurements: readonly Measurement[]): number | undefined {
  const sameCase = measurements.filter(
    ({ scenario, connections }) => scenario === peer.scenario && connections === peer.connections,
  );
  const ours = sameCase.find(({ service }) => service === relata.name);
  const theirs = sameCase.find(({ service }) => service === peer.service);
  return ours && theirs && ours.commandsPerSecond / theirs.commandsPerSecond;
}
