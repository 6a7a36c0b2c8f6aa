import type { Migration } from '@mikro-orm/migrations';
import { byUniqueName } from '#common';

export type MigrationClass = new (...parts: ConstructorParameters<typeof Migration>) => Migration;

const isRelatas = ({ name }: MigrationClass): boolean => /^Migration0\d{3}[A-Z]/.test(name);

/**
 * By name, but Relata's before those of added modules, so that a new database has the tables that those found when
 * they were written. The database records names, so the second of two with one name would never run on an upgrade.
 */
export function inRunningOrder(migrations: MigrationClass[]): MigrationClass[] {
  const sorted = [...byUniqueName('migration', migrations, ({ name }) => name).values()].sort((one, other) =>
    one.name < other.name ? -1 : 1,
  );
  return [...sorted.filter(isRelatas), ...sorted.filter((migration) => !isRelatas(migration))];
}
