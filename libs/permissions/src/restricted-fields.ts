import { sql } from 'kysely';
import type { DeclaredField, ResourceType } from '#catalog';
import { type Session, TenantEntity } from '#database';

/** The fields that some owner has ever hidden. Reads of any other field need not look for a setting. */
export const RestrictedFieldEntity = new TenantEntity<{ root: string; key: string; since: string }>({
  table: 'restricted_field',
  columns: {
    root: { type: 'text', primary: true },
    key: { type: 'text', primary: true },
    since: { type: 'datetime', onConflict: 'keep' },
  },
});

export class RestrictedFields {
  private constructor(private readonly names: Set<string>) {}

  static async load(session: Session, tenant: string): Promise<RestrictedFields> {
    const rows = await session.query(sql<{ name: string }>`
      select root || ' ' || key as name from ${RestrictedFieldEntity.table} where tenant = ${tenant}`);
    return new RestrictedFields(new Set(rows.map(({ name }) => name)));
  }

  static readonly NONE = new RestrictedFields(new Set());

  has({ roots }: ResourceType, { key }: DeclaredField): boolean {
    return roots.some((root) => this.names.has(`${root} ${key}`));
  }
}
