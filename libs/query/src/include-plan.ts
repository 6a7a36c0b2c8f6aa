import { type Catalog, memberTypesOf, type ResourceType } from '#catalog';
import { Problem, suggest } from '#common';

const MAX_PATHS = 32;
const MAX_DEPTH = 8;

/** The names to include, each with those to include within it. */
export type IncludePlan = Map<string, IncludePlan>;

/** The types that a member of these may hold. Any of a family may have it. */
function typesBehind(catalog: Catalog, types: ResourceType[], name: string): ResourceType[] {
  const describing = catalog.describedBy(name);
  if (describing) return [describing];
  const behind = types.flatMap((type) => {
    const [relation, field] = [type.relations.get(name), type.field(name)];
    if (relation) return memberTypesOf(relation).flatMap(({ family }) => family);
    if (field?.kind !== 'ref' || name === '_ref') return [];
    return field.to?.flatMap((to) => catalog.require(to).family) ?? catalog.types;
  });
  if (behind.length > 0) return [...new Set(behind)];
  const known = types.flatMap((type) => [
    ...type.relations.keys(),
    ...[...type.fields].filter(([, { kind }]) => kind === 'ref').map(([own]) => own),
  ]);
  throw Problem.invalidQuery(
    'include',
    `${name} is not a ref or relation of ${types[0]?.name ?? 'anything'}${suggest(name, known)}`,
  );
}

export function planIncludes(catalog: Catalog, roots: ResourceType[], paths: string[]): IncludePlan {
  if (paths.length > MAX_PATHS) throw Problem.invalidQuery('include', `may have ${MAX_PATHS} paths`);
  const plan: IncludePlan = new Map();
  for (const path of paths) {
    const names = path.split('.');
    if (names.length > MAX_DEPTH) throw Problem.invalidQuery('include', `a path may have ${MAX_DEPTH} steps`);
    let [level, types] = [plan, roots];
    for (const written of names) {
      const name = types.find((one) => one.hasMember(written))?.nameOf(written) ?? written;
      types = typesBehind(catalog, types, name);
      const next: IncludePlan = level.get(name) ?? new Map<string, IncludePlan>();
      level.set(name, next);
      level = next;
    }
  }
  return plan;
}
