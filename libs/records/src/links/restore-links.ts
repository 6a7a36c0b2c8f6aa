import type { ResourceType } from '#catalog';
import { Problem } from '#common';
import type { Writing } from '#fields';
import { findEdges } from './edges.js';
import { isTargetOf, storedRelations } from './stored-links.js';

/** Links come back into sight with a restored record, and what their own refs name must be there. */
export async function requireLinkTargets(writing: Writing, ref: string, type: ResourceType): Promise<void> {
  const { work, catalog } = writing;
  const isDeleted = async (named: unknown): Promise<boolean> =>
    typeof named === 'string' && (await catalog.locate(named, work))?.row._deletedAt !== null;
  for (const definition of storedRelations(writing)) {
    const fields = definition.link.declaredFields.filter(({ kind, onDelete }) => kind === 'ref' && onDelete !== 'keep');
    const searches = [
      ...(type.isA(definition.owner.name) ? [{ source: ref }] : []),
      ...(isTargetOf(type, definition) ? [{ target: ref }] : []),
    ];
    for (const search of fields.length > 0 ? searches : []) {
      for (const { source, target, values } of await findEdges(work, definition, search)) {
        for (const { key, name } of fields) {
          if (!(await isDeleted(values[key])) || (await isDeleted(source)) || (await isDeleted(target))) continue;
          const detail = `The link from ${source} to ${target} has ${String(values[key])} as its ${name}, which is deleted. Restore that first.`;
          throw Problem.ruleViolated('restoreNeedsTargets', detail);
        }
      }
    }
  }
}
