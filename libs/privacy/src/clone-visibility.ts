import type { AfterCommand } from '#commands';
import { FieldVisibility, visibilityRef } from './domain/field-visibility.js';

/** A copy must not show what its original hides. */
export const cloneVisibility: AfterCommand = async ({ work, catalog, changes }) => {
  for (const { event } of changes) {
    const { clonedFrom } = event.data as { clonedFrom?: string };
    if (event.type !== 'RecordCreated' || clonedFrom === undefined) continue;
    const fields = (await catalog.locate(clonedFrom, work))?.type.declaredFields ?? [];
    const refs = fields.map(({ key }) => visibilityRef({ target: clonedFrom, key }));
    for (const original of await work.openAll(FieldVisibility, refs)) {
      if (!original.exists) continue;
      const setting = { ...original.state, target: event.subject };
      (await work.open(FieldVisibility, visibilityRef(setting))).append('VisibilitySet', setting);
    }
  }
};
