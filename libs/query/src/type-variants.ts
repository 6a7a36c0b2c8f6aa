import { Catalog, type ResourceType } from '#catalog';
import type { OperationSpec } from '#http';

/** Documents a route with a `{type}` once for each type of the catalog. */
export function forEachType(
  verb: string,
  describe: (type: ResourceType) => Partial<OperationSpec> = () => ({}),
): OperationSpec['variants'] {
  return (get) =>
    get(Catalog).types.map((type) => ({ ...describe(type), id: `${verb}_${type.name}`, params: { type: type.name } }));
}
