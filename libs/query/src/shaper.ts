import { isPinned, pinKeyOf, PINS_IN_A_ROW, type Resource, type ResourceType, type Row } from '#catalog';
import { idOf, Problem, suggest, typeOf } from '#common';
import { type IncludePlan, planIncludes } from './include-plan.js';
import type { Shaping } from './parameters.js';
import type { Reading } from './reading.js';
import { loadReferrers, loadRows } from './row-loader.js';

const MAX_ARRAY = 1000;
const MAX_INCLUDED = 100_000;
const MAX_CHARACTERS = 64 * 2 ** 20;

/** A resource in the answer. One that is included in several places is made once, and `copies` counts the places. */
interface Node {
  row: Row;
  type: ResourceType;
  resource: Resource;
  copies: number;
}

const copiesOf = (nodes: Node[]): number => nodes.reduce((sum, { copies }) => sum + copies, 0);

/** Turns rows into the resources of an answer. Each step of an include takes one statement for all rows together. */
export class Shaper {
  private readonly plan: IncludePlan;
  private readonly kept?: Set<string>;
  private included = 0;
  private characters = 0;

  constructor(
    private readonly reading: Reading,
    type: ResourceType,
    { fields, include }: Shaping,
  ) {
    this.plan = planIncludes(reading.catalog, type, include);
    const names = fields.map((written) => {
      const holder = type.family.find((member) => member.field(written));
      if (holder || this.plan.has(written)) return holder?.nameOf(written) ?? written;
      throw Problem.invalidQuery(
        'fields',
        `${written} is not a field of ${type.name}${suggest(written, type.memberNames)}`,
      );
    });
    if (names.length > 0) this.kept = new Set(['id', '_ref', '_cut', ...names, ...this.plan.keys()]);
  }

  async shape(rows: Row[]): Promise<Resource[]> {
    const nodes = rows.map((row) => this.nodeOf(row));
    await this.include(nodes, this.plan, 0);
    const { kept } = this;
    return nodes.map(({ resource }) =>
      kept ? (Object.fromEntries(Object.entries(resource).filter(([name]) => kept.has(name))) as Resource) : resource,
    );
  }

  private nodeOf(row: Row, copies = 1): Node {
    const type = this.reading.catalog.require(row._type);
    return { row, type, resource: type.present(row), copies };
  }

  private async include(nodes: Node[], plan: IncludePlan, pins: number): Promise<void> {
    for (const [name, within] of plan) {
      const related = await this.includeRelation(
        nodes.filter(({ type }) => type.relations.has(name)),
        name,
      );
      const { named, frozen } = await this.includeRef(
        nodes.filter(({ type }) => !type.relations.has(name)),
        name,
        pins,
      );
      this.spend([...related, ...named, ...frozen]);
      await this.include([...related, ...named], within, 0);
      await this.include(frozen, within, pins + 1);
    }
  }

  private async includeRelation(nodes: Node[], name: string): Promise<Node[]> {
    const limit = Math.max(1, Math.min(MAX_ARRAY, Math.floor((MAX_INCLUDED - this.included) / copiesOf(nodes) / 2)));
    const children: Node[] = [];
    for (const [reference, parents] of Map.groupBy(nodes, ({ type }) => type.relations.get(name))) {
      if (!reference) continue;
      const targets = [...new Set(parents.map(({ row }) => row._ref))];
      const referrers = await loadReferrers(this.reading, reference, targets, limit + 1);
      for (const { row, resource, copies } of parents) {
        const rows = referrers.get(row._ref) ?? [];
        const own = rows.slice(0, limit).map((child) => this.nodeOf(child, copies));
        resource[name] = own.map((child) => child.resource);
        if (rows.length > limit) resource._cut = [...((resource._cut as string[] | undefined) ?? []), name];
        children.push(...own);
      }
    }
    return children;
  }

  /** A ref that names nothing in Relata stays the text that it is. */
  private async includeRef(nodes: Node[], name: string, pins: number): Promise<{ named: Node[]; frozen: Node[] }> {
    const { catalog } = this.reading;
    const describing = catalog.describedBy(name);
    const frozen: Node[] = [];
    const open: { parent: Node; value: unknown }[] = [];
    for (const parent of nodes) {
      const { type, row, resource, copies } = parent;
      const field = type.field(name);
      if (describing) open.push({ parent, value: `${describing.name}/${row._ref}` });
      else if (field && isPinned(field)) {
        if (pins >= PINS_IN_A_ROW)
          throw Problem.invalidQuery('include', `a path may follow ${PINS_IN_A_ROW} pinned refs in a row`);
        const pin = row._values?.[pinKeyOf(field.key)] as Row | undefined;
        const copy = pin && catalog.find(pin._type) && this.nodeOf(pin, copies);
        if (copy) resource[name] = frozen[frozen.push(copy) - 1]?.resource;
      } else if (field?.kind === 'ref') open.push({ parent, value: resource[name] });
    }

    const refs = open.flatMap(({ value }) => [value].flat().filter((ref) => typeof ref === 'string'));
    const rows = await loadRows(this.reading, refs);
    const named = new Map<string, Node>();
    for (const { parent, value } of open) {
      const resolve = (ref: unknown): unknown => {
        if (typeof ref !== 'string') return ref;
        const row = rows.get(ref) ?? catalog.find(typeOf(ref))?.store.blank?.(idOf(ref));
        if (!row) return ref;
        const node = named.get(ref) ?? this.nodeOf(row, 0);
        node.copies += parent.copies;
        return named.set(ref, node).get(ref)?.resource;
      };
      parent.resource[name] = Array.isArray(value) ? value.map(resolve) : resolve(value);
    }
    return { named: [...named.values()], frozen };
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
