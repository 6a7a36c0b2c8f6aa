import { sql } from 'kysely';
import { isExactly, isLive, mayUseFieldIndexes, PartStore, type ResourceType, type RowSet, rowsOf } from '#catalog';
import { IsoTime } from '#common';
import { allOf, isoTime, type Sql } from '#database';
import { boundResource, Compiler, feedDateOf, isShownIf, ownerOf } from '#expressions';
import { conditionsOf, type Reading } from '#query';
import { commentType } from '../comments/comment-type.js';
import { followType } from '../follows/follow-types.js';

/** Where a page ended: the date as ISO text, or empty for none; the position of creation; the ref. */
export type FeedPlace = [date: string, position: number, ref: string];

export interface FeedSelection {
  /** All that the feed merges. A name that one of them lacks is null for it. */
  types: ResourceType[];
  followedBy?: string;
  /** Whether that is the caller, who needs no rule to know whom they follow. */
  isOwn: boolean;
  filter: string[];
  search?: string;
}

/** The resources of exactly one type that belong in a feed. */
export class FeedSource {
  private readonly rows: RowSet;
  private readonly ref: Sql;
  private readonly ownDate?: Sql;
  private readonly owner: Sql;
  /** Whether an index holds each owner's resources in the feed's order. */
  private readonly isIndexedByOwner: boolean;
  /** Selects the refs whose resources are wanted, if not all are. */
  private readonly followed?: Sql;

  constructor(
    reading: Reading,
    private readonly type: ResourceType,
    selection: FeedSelection,
  ) {
    const context = reading.newContext();
    const compiler = new Compiler(context, boundResource('item', type));
    const [date, owner] = [feedDateOf(compiler, type), ownerOf(compiler, type)];
    this.ref = compiler.self.sql;
    this.ownDate = date?.sql;
    this.owner = owner.sql;
    this.isIndexedByOwner = type.isDeclared
      ? owner.isPlain && (date?.isPlain ?? true)
      : type.store === commentType && !date;

    const isShown = isShownIf(context, compiler.self);
    const anyOfThem = new Compiler(context, { ...compiler.self, isShown, target: { types: selection.types } });
    const rows = rowsOf('item', type, reading.moment);
    const conditions = [
      isExactly('item', [type]),
      isLive('item', type),
      ...(type.store === commentType ? [mayUseFieldIndexes('item')] : []),
      ...conditionsOf(selection.types.length === 1 ? compiler : anyOfThem, { filter: selection.filter }),
      ...conditionsOf(compiler, { filter: [], search: selection.search }),
    ];
    this.rows = { ...rows, where: [...rows.where, ...conditions] };

    if (selection.followedBy === undefined) return;
    const follow = reading.catalog.require(followType.name);
    const { from, where } = rowsOf('follow', follow, selection.isOwn ? { tenant: context.tenant } : reading.moment);
    this.followed = sql`select follow.target from ${from}
      where ${allOf([...where, sql`follow.follower = ${selection.followedBy}`, isLive('follow', follow)])}`;
  }

  /** Selects all of them. */
  all(): Sql {
    return sql`select ${this.ref} from ${this.rows.from} where ${allOf([...this.rows.where, this.isFollowed()])}`;
  }

  /** Selects the newest after a place, as `date`, `position` and `ref`. */
  newest(after: FeedPlace | undefined, limit: number): Sql {
    if (!this.followed || !this.isIndexedByOwner) return this.newestWhere(this.isFollowed(), after, limit);
    // A short read for each followed owner, however much the others have written.
    const own = this.newestWhere(sql`${this.owner} = followed.target`, after, limit);
    return sql`select own.* from (${this.followed}) followed cross join lateral (${own}) own`;
  }

  private isFollowed(): Sql {
    return this.followed ? sql`${this.owner} in (${this.followed})` : sql`true`;
  }

  private newestWhere(condition: Sql, after: FeedPlace | undefined, limit: number): Sql {
    const key = this.ownDate ?? this.type.store.sqlOf('item', '_createdAt');
    const date = this.ownDate ?? isoTime(key);
    return sql`select ${date} collate "C" as date, item._created_position as position, ${this.ref} collate "C" as ref
      from ${this.rows.from} where ${allOf([...this.rows.where, condition, after && this.isAfter(key, after)])}
      order by ${key} desc, item._created_position desc ${this.hasTies ? sql`, ref desc` : sql``} limit ${limit}`;
  }

  /** One event creates all the parts of an aggregate, or all that a subscription makes of it. */
  private get hasTies(): boolean {
    const { store } = this.type;
    return store instanceof PartStore || store.definition.isEventual === true;
  }

  private isAfter(key: Sql, [date, position, ref]: FeedPlace): Sql {
    // Another type's date may be empty, or any text out of JSON. The feed merges them as text.
    if (!this.ownDate && IsoTime.safeParse(date).data !== date)
      return date === '' ? sql`false` : sql`${isoTime(key)} collate "C" < ${date}`;
    const bound = this.ownDate ? sql`${date}` : sql`${date}::timestamptz`;
    return sql`(${key}, item._created_position) <= (${bound}, ${position})
      and (${key}, item._created_position, ${this.ref} collate "C") < (${bound}, ${position}, ${ref})`;
  }
}
