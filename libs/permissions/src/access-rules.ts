import { sql } from 'kysely';
import { type Action, type Catalog, isExactly, type ResourceType } from '#catalog';
import { anyOf, type Sql } from '#database';
import { boundResource, Compiler, constant, listLiteral, ownerOf, type Setting } from '#expressions';

/** A caller who is no admin. */
export interface Member {
  actor: string;
  roles: string[];
}

export interface RuleSetting extends Pick<Setting, 'catalog' | 'tenant' | 'today' | 'isPublished' | 'worksOutAll'> {
  member: Member;
}

/** The rules of a type for an action, of which one must hold: the nearest in the model, and any that is built in. */
export function rulesOf(
  catalog: Catalog,
  type: ResourceType,
  action: Action,
): { holder: ResourceType; sources: string[] } {
  const holder = type.lineage.find(({ spec }) => spec.access?.[action] !== undefined) ?? type;
  const { access, createdLike } = type.store.definition;
  const declared = holder.spec.access?.[action];
  const isImplied =
    action === 'create' &&
    declared === undefined &&
    createdLike !== undefined &&
    rulesOf(catalog, catalog.require(createdLike), action).sources.some((source) => source.trim() !== 'false');
  const sources = [declared, access?.[action], isImplied || undefined].filter((source) => source !== undefined);
  return { holder, sources: sources.map(String) };
}

export function isGranted(catalog: Catalog, type: ResourceType, action: Action): boolean {
  return rulesOf(catalog, type, action).sources.length > 0;
}

export function isGrantedToAll(catalog: Catalog, { family }: ResourceType, action: Action): boolean {
  return family.every((type) => rulesOf(catalog, type, action).sources.some((source) => source.trim() === 'true'));
}

/** Turns a model's access rules into SQL for one member. Rules see all that there is now, whatever the member sees. */
export class AccessRules {
  constructor(readonly setting: RuleSetting) {}

  get actor(): Sql {
    return constant('ref', this.setting.member.actor).sql;
  }

  /** The condition that the rule for an action holds for a row of one of these types' families. */
  allows(action: Action, row: string, types: ResourceType[]): Sql {
    const family = [...new Set(types.flatMap((type) => type.family))];
    const rules = family.map((type) => ({ type, ...rulesOf(this.setting.catalog, type, action) }));
    const granting = Map.groupBy(
      rules.filter(({ sources }) => sources.length > 0),
      ({ holder }) => holder,
    );
    return anyOf(
      [...granting].map(([holder, sharing]) => {
        const sources = sharing[0]?.sources ?? [];
        const holds = anyOf(sources.map((source) => this.holds(source, row, holder)));
        return sharing.length === family.length
          ? holds
          : sql`${isExactly(
              row,
              sharing.map(({ type }) => type),
            )} and ${holds}`;
      }),
    );
  }

  holds(source: string, row: string, type: ResourceType): Sql {
    return this.compilerFor(row, type).filter(source);
  }

  /** The owner of a row of one of these types' families. */
  ownerIn(row: string, types: ResourceType[]): Sql {
    const family = [...new Set(types.flatMap((type) => type.family))];
    const cases = family.map(
      (type) => sql`when ${isExactly(row, [type])} then ${ownerOf(this.compilerFor(row, type), type).sql}`,
    );
    return sql`(case ${sql.join(cases, sql` `)} end)`;
  }

  private compilerFor(row: string, type: ResourceType): Compiler {
    const { member, isPublished, ...setting } = this.setting;
    const context = Compiler.newContext(setting);
    const roles = listLiteral(
      context,
      member.roles.map((role) => constant('text', role)),
    );
    return new Compiler(context, boundResource(row, type), {
      _actor: constant('ref', member.actor),
      // An empty list would have no kind, and the rule was checked with texts.
      _roles: { ...roles, item: { ...roles.item, kind: 'text' } },
      _view: constant('text', isPublished ? 'published' : 'draft'),
    });
  }
}
