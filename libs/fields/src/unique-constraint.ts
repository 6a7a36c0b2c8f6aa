import { sql } from 'kysely';
import { type Catalog, type DeclaredField, isLive, type ResourceType, rowsNamedBy, rowsOf } from '#catalog';
import { Problem } from '#common';
import { allOf, compile, type Session, type Sql, TenantEntity } from '#database';
import type { Check } from '#event-store';
import { Compiler, isNumber, type Reads } from '#expressions';

/** The values that each constraint's records hold, as hashes, so that a value of any length fits the key. */
export const UniqueKeyEntity = new TenantEntity<{ rule: string; hash: string; ref: string }>({
  table: 'unique_key',
  columns: { rule: { type: 'text', primary: true }, hash: { type: 'text', primary: true }, ref: { type: 'text' } },
  indexes: { unique_key_by_ref: { on: ['ref', 'tenant'] } },
});

const keys = UniqueKeyEntity.table;

/** A named list of expressions whose values no two live records share. As a check, it claims records' keys. */
export class UniqueConstraint implements Check {
  readonly id: string;
  readonly reads: Reads;
  /** Whether it reads nothing but its own record. */
  readonly isLocal: boolean;
  /** The key of the row `item`: null if it has none. */
  private readonly hash: Sql;

  constructor(
    catalog: Catalog,
    readonly type: ResourceType,
    readonly name: string,
    readonly expressions: string[],
  ) {
    const compiler = new Compiler({ catalog, type, row: 'item', today: '' });
    const parts = expressions
      .map((source) => compiler.value(source))
      .map((part) => (isNumber(part.kind) ? sql`trim_scale(${part.sql})` : part.sql));
    this.id = `${type.name}.${name}`;
    this.reads = compiler.context.reads;
    this.isLocal = this.reads.all.every((read) => read.path.length === 0 && 'field' in read);
    this.hash = sql`(
      select encode(sha256(convert_to(parts::text, 'UTF8')), 'base64')
      from jsonb_build_array(${sql.join(parts)}) parts where not parts @> '[null]')`;
  }

  /** Equal for two constraints that give every record the same key. */
  get signature(): string {
    return JSON.stringify(compile(this.keysOfAll('')));
  }

  /** Whether it reads exactly these fields, so that their values find a record. */
  isOver(fields: (DeclaredField | undefined)[]): boolean {
    const read = new Set(this.reads.all.map((one) => ('field' in one ? one.field : '')));
    return this.isLocal && read.size === fields.length && fields.every((field) => field && read.delete(field.name));
  }

  async holderOf(session: Session, tenant: string, values: object): Promise<string | undefined> {
    const [key] = await session.query(sql<{ ref: string }>`
      select ref from ${keys} where tenant = ${tenant} and rule = ${this.id}
        and hash = (select ${this.hash} from (select ${JSON.stringify(values)}::jsonb as _values) item)`);
    return key?.ref;
  }

  /** Lets go of the keys that these records have had. */
  async release(session: Session, tenant: string, refs: string[]): Promise<void> {
    // The concatenations keep the planner off the primary key, along which it would read all of the constraint's keys.
    await session.query(sql`
      delete from ${keys} where ref = any(${refs}) and tenant || '' = ${tenant} and rule || '' = ${this.id}`);
  }

  async run(session: Session, tenant: string, refs: string[]): Promise<Problem | undefined> {
    const [clash] = await session.query(sql<{ ref: string; holder: string }>`
      with wanted as materialized (
        select item_ref.ref, ${this.hash} as hash from ${rowsNamedBy('item', [this.type], sql`${tenant}`, refs)}
        where ${isLive('item', this.type)}
      ), claimed as (
        insert into ${keys} (tenant, rule, hash, ref)
        select ${tenant}, ${this.id}, hash, ref from wanted where hash is not null on conflict do nothing returning ref
      )
      select ref, coalesce(
        (select ref from ${keys} key where tenant = ${tenant} and rule = ${this.id} and key.hash = wanted.hash),
        (select min(ref) from wanted other where other.hash = wanted.hash and other.ref <> wanted.ref)) as holder
      from wanted where hash is not null and ref not in (select ref from claimed) limit 1`);
    if (!clash) return undefined;
    const what = this.expressions.join(' and ');
    return Problem.ruleViolated(this.name, `${clash.ref} would have the same ${what} as ${clash.holder}.`);
  }

  /** Claims the keys of all records, of which there must be none yet. Answers some records that share one. */
  async fill(session: Session, tenant: string, most: number): Promise<string[]> {
    const shared = await session.query(sql<{ ref: string }>`
      with wanted as materialized (${this.keysOfAll(tenant)}), claimed as (
        insert into ${keys} (tenant, rule, hash, ref)
        select ${tenant}, ${this.id}, hash, ref from wanted where hash is not null on conflict do nothing
      )
      select ref from (select ref, hash, count(*) over (partition by hash) as holders from wanted where hash is not null) key
      where holders > 1 order by hash, ref limit ${most}`);
    return shared.map(({ ref }) => ref);
  }

  private keysOfAll(tenant: string): Sql {
    const { from, where } = rowsOf('item', this.type, sql`${tenant}`);
    return sql`select ${this.type.store.sqlOf('item', '_ref')} as ref, ${this.hash} as hash
      from ${from} where ${allOf([...where, isLive('item', this.type)])}`;
  }
}

const compiled = new WeakMap<Catalog, UniqueConstraint[]>();

export function uniqueConstraintsOf(catalog: Catalog): UniqueConstraint[] {
  let constraints = compiled.get(catalog);
  if (!constraints) {
    constraints = catalog.types.flatMap((type) =>
      Object.entries(type.spec.unique ?? {}).map(
        ([name, expressions]) => new UniqueConstraint(catalog, type, name, expressions),
      ),
    );
    compiled.set(catalog, constraints);
  }
  return constraints;
}
