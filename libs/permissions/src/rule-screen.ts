import { sql } from 'kysely';
import {
  type Catalog,
  type DeclaredField,
  isOfType,
  oneOf,
  PartStore,
  type ResourceType,
  rootIn,
  rowNamedBy,
  type Screen,
} from '#catalog';
import { anyOf, type Sql } from '#database';
import { type AccessRules, isGranted, isGrantedToAll } from './access-rules.js';
import { hiddenKeys, hierarchiesOf } from './hidden-fields.js';
import type { RestrictedFields } from './restricted-fields.js';

/** A vote on a comment on a comment on a record is as far as attachments are followed. Beyond that, none is shown. */
const MAX_ATTACHMENT_DEPTH = 3;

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
    return !store.definition.attachedTo && isGrantedToAll(this.catalog, type, 'read');
  }

  mayHide(field: DeclaredField): boolean {
    return field.spec.read !== undefined || this.restricted.has(this.catalog.require(field.owner), field);
  }

  over(table: Sql, types: ResourceType[]): Sql {
    const [{ store }] = types as [ResourceType];
    const { tenant } = this.rules.setting;
    const shown = `shown${this.depth}`;
    // Rules are about a resource as it is now, so that taking access away closes its past too.
    const isNow = table === store.entity.table;
    const ruled = isNow ? shown : `ruled${this.depth}`;
    const ruledTypes = isNow ? types : hierarchiesOf(this.catalog, types);
    const now = isNow
      ? sql``
      : sql`cross join ${rowNamedBy(ruled, ruledTypes, { tenant }, store.sqlOf(shown, '_ref'))}`;

    const isVisible = this.isVisible(ruled, ruledTypes);
    const columns = store.columnNames.filter((name) => name !== '_values').map((name) => sql.id(shown, name));
    if (store.holdsValues) {
      const values = sql.id(shown, '_values');
      const hidden = this.depth === 0 ? hiddenKeys(this.rules, this.restricted, types, { shown, ruled }) : undefined;
      columns.push(sql`${hidden ? sql`${values} - ${hidden}` : values} as _values, ${values} as _unscreened,
        ${hidden ?? sql`'{}'::text[]`} as _hidden`);
    }
    // The table has the rows of other tenants and types too, for which the rule may hold.
    const isOwn = sql`${sql.id(shown, 'tenant')} = ${tenant} and ${isOfType(shown, types)}`;
    return sql`lateral (select ${sql.join(columns)}, ${isOwn} and ${isVisible} as _is_visible
      from ${table} ${sql.id(shown)} ${now} where ${isVisible})`;
  }

  private isVisible(row: string, types: ResourceType[]): Sql {
    const [type] = types as [ResourceType];
    const { store } = type;
    const isAllowed = this.rules.allows('read', row, types);
    // An owner shows its parts anyway.
    if (store instanceof PartStore) {
      const owner = this.catalog.require(store.ownerType);
      return sql`(${isAllowed} or ${this.isAmong([owner], store.sqlOf(row, store.ownerType))})`;
    }
    const [about] = store.definition.attachedTo ?? [];
    if (about === undefined || !this.showsAny(type)) return isAllowed;

    const target = store.sqlOf(row, about);
    const mayNest = this.depth + 1 < MAX_ATTACHMENT_DEPTH;
    const targets = this.catalog.types.filter(
      ({ name, root, store: { definition } }) =>
        name === root && (!definition.attachedTo || (mayNest && definition.isPublishable)),
    );
    const isOutside = sql`not ${oneOf(
      rootIn(target),
      this.catalog.types.map(({ name }) => name),
    )}`;
    return sql`(${isAllowed} and (${isOutside} or ${this.isAmong(targets, target)}))`;
  }

  /** The condition that a ref names something of these types that the member may read. */
  private isAmong(types: ResourceType[], ref: Sql): Sql {
    const { tenant, isPublished } = this.rules.setting;
    const screen = new RuleScreen(this.rules, this.restricted, this.depth + 1);
    const tests = [
      ...Map.groupBy(
        types.filter((type) => this.showsAny(type)),
        ({ store }) => store,
      ).values(),
    ].map((own) => sql`exists(select from ${rowNamedBy('target', own, { tenant, isPublished, screen }, ref)})`);
    return anyOf(tests);
  }
}
