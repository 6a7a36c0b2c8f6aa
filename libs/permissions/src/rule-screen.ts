import { sql } from 'kysely';
import {
  type Catalog,
  type DeclaredField,
  isOfType,
  type Moment,
  oneOf,
  PartStore,
  type ResourceType,
  rootIn,
  rowNamedBy,
  type Screen,
} from '#catalog';
import { allOf, anyOf, type Sql } from '#database';
import { type AccessRules, isGranted, isGrantedToAll } from './access-rules.js';
import { hiddenKeys, hierarchiesOf } from './hidden-fields.js';
import type { RestrictedFields } from './restricted-fields.js';

const isAttachment = ({ store }: ResourceType): boolean => store.definition.attachedTo !== undefined;

const targetOf = (row: string, { store }: ResourceType): Sql =>
  store.sqlOf(row, store.definition.attachedTo?.[0] as string);

function isOfAny(ref: Sql, types: ResourceType[]): Sql {
  const names = types.map(({ name }) => name);
  return oneOf(rootIn(ref), names);
}

/** Shows one member what the model's rules and the owners' settings let them read. Every read passes through here. */
export class RuleScreen implements Screen {
  constructor(
    private readonly rules: AccessRules,
    private readonly restricted: RestrictedFields,
    private readonly depth = 0,
  ) {}

  private get catalog(): Catalog {
    return this.rules.setting.catalog;
  }

  showsAny(type: ResourceType): boolean {
    const { store } = type;
    if (store instanceof PartStore && this.showsAny(this.catalog.require(store.ownerType))) return true;
    return type.family.some((one) => isGranted(this.catalog, one, 'read'));
  }

  showsAll(type: ResourceType): boolean {
    const { store } = type;
    if (store instanceof PartStore && this.showsAll(this.catalog.require(store.ownerType))) return true;
    return !isAttachment(type) && isGrantedToAll(this.catalog, type, 'read');
  }

  mayHide(field: DeclaredField): boolean {
    return field.spec.read !== undefined || this.restricted.has(this.catalog.require(field.owner), field);
  }

  over(table: Sql, types: ResourceType[], isFenced: boolean, isPast: boolean): Sql {
    const [{ store }] = types as [ResourceType];
    const { tenant } = this.rules.setting;
    const shown = `shown${this.depth}`;
    // Rules are about a resource as it is now, so that taking access away closes its past too.
    const isNow = table === store.entity.table;
    const ruled = isNow ? shown : `ruled${this.depth}`;
    const ruledTypes = isNow ? types : hierarchiesOf(this.catalog, types);
    // A part that is gone has no rule of its own, but still had an owner.
    const join = store instanceof PartStore ? sql`left join` : sql`join`;
    const now = isNow
      ? sql``
      : sql`${join} ${rowNamedBy(ruled, ruledTypes, { tenant }, store.sqlOf(shown, '_ref'))} on true`;

    // A join, so that its long text is there once. `anchorOf` follows the targets of what it looks up itself.
    const target = this.depth === 0 ? this.isTargetVisible(ruled, types[0] as ResourceType) : undefined;
    const attached = target ? sql`cross join lateral (select ${target} as is_shown offset 0) attached` : sql``;
    const isVisible = allOf([
      this.isAllowed(ruledTypes, { shown, ruled }),
      target !== undefined && sql`attached.is_shown`,
      isPast && this.isStillPublished(ruledTypes, store.sqlOf(shown, '_ref')),
    ]);
    const columns = store.columnNames.filter((name) => name !== '_values').map((name) => sql.id(shown, name));
    if (store.holdsValues) {
      const values = sql.id(shown, '_values');
      const hidden = this.depth === 0 ? hiddenKeys(this.rules, this.restricted, types, { shown, ruled }) : undefined;
      columns.push(sql`${hidden ? sql`${values} - ${hidden}` : values} as _values, ${values} as _unscreened,
        ${hidden ?? sql`'{}'::text[]`} as _hidden`);
    }
    // The table has the rows of other tenants and types too, for which the rule may hold.
    const isOwn = sql`${sql.id(shown, 'tenant')} = ${tenant} and ${isOfType(shown, types)}`;
    return sql`lateral (select ${sql.join(columns)}, ${isFenced ? sql`true` : allOf([isOwn, isVisible])} as _is_visible
      from ${table} ${sql.id(shown)} ${now} ${attached} where ${isVisible})`;
  }

  private isAllowed(types: ResourceType[], { shown, ruled }: { shown: string; ruled: string }): Sql {
    const [{ store }] = types as [ResourceType];
    const isAllowed = this.rules.allows('read', ruled, types);
    if (!(store instanceof PartStore)) return isAllowed;
    // An owner shows its parts anyway.
    const owner = this.catalog.require(store.ownerType);
    return sql`(${sql.id(ruled, 'id')} is not null and ${isAllowed}
      or ${this.isAmong([owner], store.sqlOf(shown, store.ownerType))})`;
  }

  /** Withdrawing a version closes the earlier ones too, for those who read only what is published. */
  private isStillPublished(types: ResourceType[], ref: Sql): Sql | undefined {
    const { tenant, isPublished } = this.rules.setting;
    if (!isPublished || !types.some(({ mayPublish }) => mayPublish)) return undefined;
    return sql`exists(select from ${rowNamedBy('published', types, { tenant, isPublished }, ref)})`;
  }

  /** For an attachment: the condition that the member may read its target, and so on up. */
  private isTargetVisible(row: string, type: ResourceType): Sql | undefined {
    if (!isAttachment(type) || !this.showsAny(type)) return undefined;
    const { types } = this.catalog;
    const anchor = sql`anchor.ref`;
    const ends = types.filter((one) => one.name === one.root && !isAttachment(one));
    return sql`(select not ${isOfAny(anchor, types)} or ${this.isAmong(ends, anchor)}
      from (select ${this.anchorOf(targetOf(row, type))} as ref offset 0) anchor)`;
  }

  /** The first target from a ref upwards that is no attachment. It is null if one on the way is hidden. */
  private anchorOf(ref: Sql): Sql {
    const attachments = this.catalog.types.filter(isAttachment);
    const steps = attachments
      .filter((type) => this.showsAny(type))
      .map(
        (type) => sql`select ${targetOf('step', type)} from ${rowNamedBy('step', [type], this.within, sql`chain.ref`)}`,
      );
    return sql`case when not ${isOfAny(ref, attachments)} then ${ref} else (
      with recursive chain(ref) as (
        select ${ref} union select above.ref from chain cross join lateral (${sql.join(steps, sql` union all `)}) above(ref))
      select chain.ref from chain where not ${isOfAny(sql`chain.ref`, attachments)}) end`;
  }

  /** The condition that a ref names something of these types, which are no attachments, that the member may read. */
  private isAmong(types: ResourceType[], ref: Sql): Sql {
    const shown = types.filter((type) => this.showsAny(type));
    const tests = [...Map.groupBy(shown, ({ store }) => store).values()].map(
      (own) => sql`exists(select from ${rowNamedBy('target', own, this.within, ref)})`,
    );
    return anyOf(tests);
  }

  /** For looking up what a row's visibility rests on. */
  private get within(): Moment {
    const { tenant, isPublished } = this.rules.setting;
    return { tenant, isPublished, screen: new RuleScreen(this.rules, this.restricted, this.depth + 1) };
  }
}
