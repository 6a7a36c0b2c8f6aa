import type { FieldInfo } from '../../shared/catalog.js';
import { counted, nounOf } from '../../shared/words.js';

function rangeOf({ min, max }: FieldInfo): string | undefined {
  if (min !== undefined) return max === undefined ? `At least ${min}` : `From ${min} to ${max}`;
  return max === undefined ? undefined : `At most ${max}`;
}

/** What the model says about a field, for under its input. */
export function hintOf(field: FieldInfo, isNew: boolean): string | undefined {
  const { description, kind, scale, maxLength, by, where, compute, pinned } = field;
  const fallback = typeof field.default === 'string' ? field.default : JSON.stringify(field.default);
  const hints = [
    description?.replace(/\.$/, ''),
    compute !== undefined && `Computed: ${compute}`,
    kind === 'sequence' && 'Numbered automatically',
    kind === 'datetime' && `Time zone: ${Intl.DateTimeFormat().resolvedOptions().timeZone}`,
    rangeOf(field),
    scale !== undefined && compute === undefined && counted(scale, 'decimal'),
    maxLength !== undefined && `Up to ${counted(maxLength, 'character')}`,
    by !== undefined && `Depends on ${nounOf(by)}`,
    where !== undefined && `Only where ${where}`,
    pinned && 'Keeps the target as it is when it is set',
    isNew && kind === 'ref' && field.default !== undefined && `By default ${fallback}`,
  ];
  return hints.filter(Boolean).join(' · ') || undefined;
}
