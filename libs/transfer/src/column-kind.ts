import type { Field } from '#catalog';
import type { ColumnKind } from '#tables';

export function columnKindOf({ kind, multiple }: Field): ColumnKind {
  if (multiple) return kind === 'choice' ? 'list' : 'json';
  if (kind === 'sequence') return 'integer';
  return kind === 'choice' || kind === 'ref' ? 'text' : kind;
}
