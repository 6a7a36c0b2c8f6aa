import type { Catalog } from '#client';
import { literalOf, unionOf } from './source-text.js';

export type CatalogType = Catalog['types'][number];

/** The type of a ref that starts with one of these names. */
export function refTypeOf(types: CatalogType[]): string {
  return `\`\${${unionOf(types.map(({ name }) => literalOf(name)))}}/\${string}\``.replace(/^`\$\{"(\w+)"\}/, '`$1');
}

/** Which types extend which. */
export class Hierarchy {
  constructor(private readonly types: CatalogType[]) {}

  /** The type and its ancestors, topmost last. Each of their names reaches a record of it. */
  lineageOf(type: CatalogType): CatalogType[] {
    const parent = this.types.find(({ name }) => name === type.extends);
    return parent ? [type, ...this.lineageOf(parent)] : [type];
  }

  /** The types that the refs of records of these types start with. */
  rootsOf(names: string[]): CatalogType[] {
    return this.types
      .map((type) => this.lineageOf(type))
      .filter((lineage) => !lineage[0]?.abstract && lineage.some(({ name }) => names.includes(name)))
      .flatMap((lineage) => lineage.findLast(({ abstract }) => !abstract) ?? []);
  }
}
