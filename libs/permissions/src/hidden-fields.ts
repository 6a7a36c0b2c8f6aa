import { sql } from 'kysely';
import { type Catalog, type DeclaredField, idIn, isExactly, type ResourceType } from '#catalog';
import type { Sql } from '#database';
import type { AccessRules } from './access-rules.js';
import type { RestrictedFields } from './restricted-fields.js';

/** The types whose records may have been, or may become, of these types. */
export function hierarchiesOf(catalog: Catalog, types: ResourceType[]): ResourceType[] {
  return [...new Set(types.flatMap(({ roots }) => roots))].map((root) => catalog.require(root));
}

function fieldsIn(types: ResourceType[]): DeclaredField[] {
  return [...new Set(types.flatMap(({ family }) => family).flatMap(({ declaredFields }) => declaredFields))];
}

/** Each is a field's key where its `read` does not hold, and otherwise null. */
function hiddenByRules(rules: AccessRules, types: ResourceType[], shown: string, ruled: string): Sql[] {
  const { catalog } = rules.setting;
  return fieldsIn(types).flatMap((field) => {
    const { read } = field.spec;
    if (read === undefined) return [];
    const owner = catalog.require(field.owner);
    // A record may have been of any type of its hierarchy, but another field may have the same key.
    const holders = hierarchiesOf(catalog, [owner])
      .flatMap(({ family }) => family)
      .filter(({ declaredFields }) => declaredFields.every((other) => other === field || other.key !== field.key));
    return sql`case when ${isExactly(shown, holders)} and (${rules.holds(String(read), ruled, owner)}) is not true
      then ${sql.lit(field.key)} end`;
  });
}

/** The keys of the fields that a record's owner keeps from the member. */
function hiddenByOwner(rules: AccessRules, types: ResourceType[], ruled: string): Sql {
  const { catalog, tenant } = rules.setting;
  const tableOf = (name: string): Sql => catalog.require(name).store.entity.table;
  const owner = rules.ownerIn(ruled, types);
  const isFriend = sql`${owner} in (select target from ${tableOf('follow')} friend
    where follower = ${rules.actor} and friend.tenant = ${tenant} and mutual and friend._deleted_at is null)`;
  const isInAudience = sql`exists(select from json_array_elements_text(setting.audiences) named(ref)
    cross join lateral (select members from ${tableOf('audience')} audience
      where audience.tenant = ${tenant} and audience.id = ${idIn(sql`named.ref`)} offset 0) audience
    where members::jsonb @> to_jsonb(${rules.actor}))`;
  return sql`array(select setting.key::text from ${tableOf('fieldVisibility')} setting
    where setting.target = ${(types[0] as ResourceType).store.sqlOf(ruled, '_ref')} and setting.tenant = ${tenant}
      and (${owner} = ${rules.actor} or case setting.visibility
        when 'public' then true when 'friends' then ${isFriend} when 'audiences' then ${isInAudience} end) is not true)`;
}

/**
 * The keys of the fields that the member may not read in the row `shown`, as an array. `ruled` is the same resource as
 * it is now. Unset if these types hide nothing.
 */
export function hiddenKeys(
  rules: AccessRules,
  restricted: RestrictedFields,
  types: ResourceType[],
  { shown, ruled }: { shown: string; ruled: string },
): Sql | undefined {
  const hierarchies = hierarchiesOf(rules.setting.catalog, types);
  const byRules = hiddenByRules(rules, hierarchies, shown, ruled);
  const restricting = hierarchies.filter((type) => fieldsIn([type]).some((field) => restricted.has(type, field)));
  const arrays = [
    ...(byRules.length > 0 ? [sql`array_remove(array[${sql.join(byRules)}]::text[], null)`] : []),
    ...(restricting.length > 0 ? [hiddenByOwner(rules, restricting, ruled)] : []),
  ];
  return arrays.length > 0 ? sql`(${sql.join(arrays, sql` || `)})` : undefined;
}
