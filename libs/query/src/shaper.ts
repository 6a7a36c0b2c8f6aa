import { isPinned, pinKeyOf, type Resource, type ResourceType } from '#catalog';
import { idOf, Problem, suggest, typeOf } from '#common';
import { type IncludePlan, planIncludes } from './include-plan.js';
import { loadLabels } from './labels.js';
import { firstMembers, type Member } from './members.js';
import type { Shaping } from './parameters.js';
import type { Reading } from './reading.js';
import { keyOf, loadRows, type Place } from './row-loader.js';

const MAX_ARRAY = 1000;
const MAX_INCLUDED = 100_000;
const MAX_CHARACTERS = 64 * 2 ** 20;

/** A resource in the answer. One that is included in several places is made once, and `copies` counts the places. */
interface Node extends Member {
  type: ResourceType;
  resource: Resource;
  copies: number;
}

const copiesOf = (nodes: Node[]): number => nodes.reduce((sum, { copies }) => sum + copies, 0);
const placeOf = ({ row, position }: Node): Place => ({ ref: row._ref, position });

/** Turns rows into the resources of an answer. Each step of an include takes the same statements for any number of rows. */
export class Shaper {
  private readonly plan: IncludePlan;
  private readonly kept?: Set<string>;
  private readonly isLabelled: boolean;
  private included = 0;
  private characters = 0;

  constructor(
    private readonly reading: Reading,
    types: ResourceType[],
    { fields, include, label }: Shaping,
  ) {
    this.isLabelled = label;
    const family = types.flatMap((type) => type.family);
    this.plan = planIncludes(reading.catalog, family, include);
    const names = fields.map((written) => {
      const holder = family.find((member) => member.field(written));
      if (holder || this.plan.has(written) || written === '_link') return holder?.nameOf(written) ?? written;
      if (family.some(({ relations }) => relations.has(written)))
        throw Problem.invalidQuery('fields', `${written} is a relation; name it in include`);
      const known = family.flatMap(({ memberNames }) => memberNames);
      throw Problem.invalidQuery(
        'fields',
        `${written} is not a field of ${types.map(({ name }) => name).join(' or ')}${suggest(written, known)}`,
      );
    });
    if (names.length > 0) this.kept = new Set(['id', '_ref', '_cut', '_link', '_label', ...names, ...this.plan.keys()]);
  }

  shows(name: string): boolean {
    return this.kept?.has(name) ?? true;
  }

  async shape(members: Member[]): Promise<Resource[]> {
    const nodes = members.map((member) => this.nodeOf(member));
    await this.label(nodes);
    await this.include(nodes, this.plan);
    if (!this.kept) return nodes.map(({ resource }) => resource);
    return nodes.map(
      ({ resource }) => Object.fromEntries(Object.entries(resource).filter(([name]) => this.shows(name))) as Resource,
    );
  }

  private nodeOf(member: Member, copies = 1): Node {
    const type = this.reading.catalog.require(member.row._type);
    const resource = type.present(member.row);
    if (member.link) resource._link = member.link;
    return { ...member, type, resource, copies };
  }

  private async label(nodes: Node[]): Promise<void> {
    if (!this.isLabelled) return;
    for (const [type, own] of Map.groupBy(nodes, (node) => node.type)) {
      const labels = await loadLabels(this.reading, type, own.map(placeOf));
      for (const node of own) node.resource._label = labels.get(keyOf(placeOf(node))) ?? null;
    }
  }

  private async include(nodes: Node[], plan: IncludePlan): Promise<void> {
    for (const [name, within] of plan) {
      const children = [
        ...(await this.includeRelation(
          nodes.filter(({ type }) => type.relations.has(name)),
          name,
        )),
        ...(await this.includeRef(
          nodes.filter(({ type }) => !type.relations.has(name)),
          name,
        )),
      ];
      await this.label(children);
      this.spend(children);
      await this.include(children, within);
    }
  }

  private async includeRelation(nodes: Node[], name: string): Promise<Node[]> {
    const limit = Math.max(1, Math.min(MAX_ARRAY, Math.floor((MAX_INCLUDED - this.included) / copiesOf(nodes) / 2)));
    const children: Node[] = [];
    for (const [relation, parents] of Map.groupBy(nodes, ({ type }) => type.relations.get(name))) {
      if (!relation) continue;
      const membersByOwner = await firstMembers(this.reading, relation, parents.map(placeOf), limit + 1);
      for (const parent of parents) {
        const { resource, copies } = parent;
        const members = membersByOwner.get(keyOf(placeOf(parent))) ?? [];
        const own = members.slice(0, limit).map((member) => this.nodeOf(member, copies));
        resource[name] = own.map((child) => child.resource);
        if (members.length > limit) resource._cut = [...((resource._cut as string[] | undefined) ?? []), name];
        children.push(...own);
      }
    }
    return children;
  }

  /** A ref that names nothing in Relata stays the text that it is. A pinned one leads to the past. */
  private async includeRef(nodes: Node[], name: string): Promise<Node[]> {
    const { catalog } = this.reading;
    const describing = catalog.describedBy(name);
    const open = nodes.flatMap((parent) => {
      const { type, row, resource, position } = parent;
      const field = type.field(name);
      if (describing) return { parent, value: `${describing.name}/${row._ref}`, position };
      const pin = field && isPinned(field) ? (row._values?.[pinKeyOf(field.key)] as number | undefined) : undefined;
      return field?.kind === 'ref' ? { parent, value: resource[type.nameOf(name)], position: pin ?? position } : [];
    });

    const places = open.flatMap(({ value, position }) =>
      [value]
        .flat()
        .filter((ref) => typeof ref === 'string')
        .map((ref) => ({ ref, position })),
    );
    const rows = await loadRows(this.reading, places);
    const named = new Map<string, Node>();
    for (const { parent, value, position } of open) {
      const resolve = (ref: unknown): unknown => {
        if (typeof ref !== 'string') return ref;
        const key = keyOf({ ref, position });
        const row = rows.get(key) ?? catalog.find(typeOf(ref))?.store.blank?.(idOf(ref));
        if (!row) return ref;
        const node = named.get(key) ?? this.nodeOf({ row, position }, 0);
        node.copies += parent.copies;
        named.set(key, node);
        return node.resource;
      };
      parent.resource[parent.type.nameOf(name)] = Array.isArray(value) ? value.map(resolve) : resolve(value);
    }
    return [...named.values()];
  }

  private spend(nodes: Node[]): void {
    this.included += copiesOf(nodes);
    this.characters += nodes.reduce((sum, { resource, copies }) => sum + copies * JSON.stringify(resource).length, 0);
    if (this.included > MAX_INCLUDED || this.characters > MAX_CHARACTERS) {
      throw Problem.invalidQuery(
        'include',
        `would add more than ${MAX_INCLUDED} resources or 64 MiB; lower the limit, or include less`,
      );
    }
  }
}
