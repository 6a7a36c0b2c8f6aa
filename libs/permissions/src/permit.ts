import { sql } from 'kysely';
import { type Action, type Catalog, type Moment, type ResourceType, rowNamedBy } from '#catalog';
import { Problem, typeOf } from '#common';
import type { Sql } from '#database';
import type { UnitOfWork } from '#event-store';
import { constant } from '#expressions';
import { AccessRules, isGranted, isGrantedToAll, type Member, type RuleSetting } from './access-rules.js';
import { hierarchiesOf } from './hidden-fields.js';
import { RestrictedFields } from './restricted-fields.js';
import { RuleScreen } from './rule-screen.js';

/**
 * What a command needs of the rules for a resource. Beyond the four actions:
 * - `put` is for something of one's own that may not exist yet, such as a vote. It needs `update` if the resource
 *   exists and its type has that rule, and otherwise `create`. It does not need `read`.
 * - `undo` takes such a thing back. It needs `delete` if the type has that rule, and otherwise that it has `create`.
 * - `own` needs the actor to be its owner.
 */
export type Deed = Action | 'put' | 'undo' | 'own';

export interface Need {
  deed: Deed;
  ref: string;
  /** The fields that it sets. Setting a hidden one would tell whether it had that value. */
  fields?: string[];
}

interface Sighting {
  /** As the command named it. */
  given: string;
  type: string;
  hidden: string[];
}

const FOR_DEED: Partial<Record<Deed, string>> = { put: 'create', undo: 'create' };

function forbidden({ deed, ref }: Need): Problem {
  if (deed === 'own') return new Problem('forbidden', `Only the owner of ${ref} may do this.`);
  return new Problem(
    'forbidden',
    `The model's access rules do not let you ${FOR_DEED[deed] ?? deed} this ${typeOf(ref)}.`,
  );
}

/** Checks one command of a member against the access rules. */
export class Permit {
  /** What must also hold once the command has run. */
  private readonly afterwards: { action: Action; ref: string }[] = [];
  private restricted?: RestrictedFields;

  constructor(
    private readonly member: Member,
    private readonly work: UnitOfWork,
    private readonly catalog: Catalog,
  ) {}

  /** Those of some refs that the member may not refer to, which they are told do not exist. A published version will do. */
  async unreadable(refs: string[]): Promise<string[]> {
    const open = new RuleScreen(this.rules(), RestrictedFields.NONE);
    let doubtful = refs.filter((ref) => {
      const type = this.catalog.find(typeOf(ref));
      return type && ref !== this.member.actor && !open.showsAll(type);
    });
    for (const isPublished of this.catalog.hasPublishing ? [false, true] : [false]) {
      const seen = await this.sight(doubtful, isPublished);
      doubtful = doubtful.filter((ref) => !seen.has(ref));
    }
    return doubtful;
  }

  async mayRefer(ref: string): Promise<boolean> {
    return (await this.unreadable([ref])).length === 0;
  }

  async mayRead(ref: string): Promise<boolean> {
    return this.catalog.find(typeOf(ref)) !== undefined && (await this.sight([ref])).has(ref);
  }

  /** Those of some records that the member may update as they are now. */
  async updatable(refs: string[]): Promise<string[]> {
    const readable = [...(await this.sight(refs)).keys()];
    const refused = new Set(await this.failing('update', readable));
    return readable.filter((ref) => !refused.has(ref));
  }

  /** The keys of a resource's fields that the member may not read. */
  async hiddenIn(ref: string): Promise<string[] | undefined> {
    return (await this.sight([ref])).get(ref)?.hidden;
  }

  /** Refuses the command unless all of these are met. Call it before anything changes, and `confirm` afterwards. */
  async require(needs: Need[]): Promise<void> {
    for (const [deed, own] of Map.groupBy(needs, (need) => need.deed)) {
      if (deed === 'read' || deed === 'update' || deed === 'delete' || deed === 'own')
        await this.requireOfExisting(deed, own);
      else for (const need of own) await this.requireOfNew(need);
    }
  }

  async confirm(): Promise<void> {
    for (const [action, checks] of Map.groupBy(this.afterwards.splice(0), (check) => check.action)) {
      await this.requireRule(
        action,
        checks.map(({ ref }) => ref),
        { worksOutAll: true },
      );
    }
  }

  private async requireOfExisting(deed: 'read' | 'update' | 'delete' | 'own', needs: Need[]): Promise<void> {
    // The command itself decides about a ref into the caller's own system.
    const known = needs.filter(({ ref }) => this.catalog.find(typeOf(ref)));
    const refs = known.map(({ ref }) => ref);
    const seen = await this.sight(refs);
    for (const need of known) {
      const { ref, fields = [] } = need;
      const sighting = seen.get(ref);
      if (!sighting) throw (await this.sight([ref], true)).has(ref) ? forbidden(need) : Problem.notFound(ref);
      const type = this.catalog.require(sighting.type);
      const hidden = type.declaredFields.find(
        ({ name, key }) => sighting.hidden.includes(key) && fields.some((written) => type.nameOf(written) === name),
      );
      if (hidden) throw new Problem('forbidden', `You may not read ${hidden.name} of ${ref}, so you may not set it.`);
    }
    if (deed !== 'read') await this.requireRule(deed, refs);
    if (deed === 'update') this.afterwards.push(...refs.map((ref) => ({ action: deed, ref })));
  }

  private async requireOfNew(need: Need): Promise<void> {
    const { deed, ref } = need;
    const type = this.catalog.find(typeOf(ref));
    const has = (action: Action): boolean => type !== undefined && isGranted(this.catalog, type, action);
    const exists = (await this.catalog.locate(ref, this.work))?.row._deletedAt === null;

    if (deed === 'undo' && has('delete')) return exists ? this.requireRule('delete', [ref]) : undefined;
    const action = deed === 'put' && exists && has('update') ? 'update' : 'create';
    if (!has(action)) throw forbidden(need);
    if (action === 'update') await this.requireRule(action, [ref]);
    if (deed !== 'undo') this.afterwards.push({ action, ref });
  }

  private async requireRule(deed: Action | 'own', refs: string[], setting?: Partial<RuleSetting>): Promise<void> {
    const [ref] = await this.failing(deed, refs, setting);
    if (ref !== undefined) throw forbidden({ deed, ref });
  }

  private async failing(deed: Action | 'own', refs: string[], setting?: Partial<RuleSetting>): Promise<string[]> {
    const rules = this.rules(setting);
    const failing: string[] = [];
    for (const [type, own] of this.byType(refs)) {
      // A conversion may have changed its type.
      const types = hierarchiesOf(this.catalog, [type]);
      if (deed !== 'own' && types.every((root) => isGrantedToAll(this.catalog, root, deed))) continue;
      const holds =
        deed === 'own' ? sql`${rules.ownerIn('item', types)} = ${rules.actor}` : rules.allows(deed, 'item', types);
      const rows = await this.select<{ given: string }>(types, own, rules.setting, sql``, sql`(${holds}) is not true`);
      failing.push(...rows.map(({ given }) => given));
    }
    return failing;
  }

  private async sight(refs: string[], isPublished = false): Promise<Map<string, Sighting>> {
    const seen = new Map<string, Sighting>();
    for (const [type, own] of this.byType(refs)) {
      const { store } = type;
      if (store.holdsValues) this.restricted ??= await RestrictedFields.load(await this.work.sql(), this.work.tenant);
      const rules = this.rules({ isPublished });
      const moment = { ...rules.setting, screen: new RuleScreen(rules, this.restricted ?? RestrictedFields.NONE) };
      const selected = sql`, ${store.sqlOf('item', '_type')} as type, ${store.holdsValues ? sql`item._hidden` : sql`'{}'::text[]`} as hidden`;
      for (const row of await this.select<Sighting>([type], own, moment, selected, sql`true`)) seen.set(row.given, row);
    }
    return seen;
  }

  private async select<Row>(
    types: ResourceType[],
    refs: string[],
    moment: Moment,
    selected: Sql,
    where: Sql,
  ): Promise<Row[]> {
    const pairs = refs.flatMap((given) => this.catalog.candidatesFor(given).map((ref) => ({ given, ref })));
    const session = await this.work.sql();
    return session.query(sql<Row>`
      select wanted.given ${selected}
      from unnest(${pairs.map(({ given }) => given)}::text[], ${pairs.map(({ ref }) => ref)}::text[]) wanted(given, ref)
      cross join ${rowNamedBy('item', types, moment, sql`wanted.ref`)} where ${where}`);
  }

  private byType(refs: string[]): Map<ResourceType, string[]> {
    return Map.groupBy(new Set(refs), (ref) => this.catalog.require(typeOf(ref)));
  }

  private rules(setting?: Partial<RuleSetting>): AccessRules {
    const { catalog, member, work } = this;
    return new AccessRules({
      catalog,
      member,
      tenant: sql`${work.tenant}`,
      today: constant('date', work.today).sql,
      ...setting,
    });
  }
}
