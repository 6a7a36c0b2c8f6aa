export interface Cascade {
  deleted: string[];
  /** Those whose refs to something deleted are cleared. */
  changed: string[];
  /** How many attachments of each kind are hidden. */
  hidden: [kind: string, count: number][];
  /** Whether a worker will hide more of them afterwards. */
  hasBacklog: boolean;
}

/** What a delete does besides deleting its own record, from the events of its dry run. */
export function cascadeOf(ref: string, events: { type: string; subject: string }[]): Cascade {
  const others = events.filter(({ subject }) => subject !== ref);
  const subjectsOf = (isWanted: (type: string) => boolean): string[] => [
    ...new Set(others.filter(({ type }) => isWanted(type)).map(({ subject }) => subject)),
  ];
  const deleted = subjectsOf((type) => type === 'RecordDeleted');
  const hidden = Map.groupBy(
    others.filter(({ type }) => type.endsWith('Hidden')),
    ({ type }) => type.replace(/Hidden$/, '').toLowerCase(),
  );
  return {
    deleted,
    changed: subjectsOf((type) => /^(Record|Order)/.test(type)).filter((subject) => !deleted.includes(subject)),
    hidden: [...hidden].map(([kind, own]) => [kind, own.length]),
    hasBacklog: events.some(({ type }) => type === 'AttachmentsLeft'),
  };
}
