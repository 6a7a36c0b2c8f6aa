import { sql } from 'kysely';
import { type Catalog, type DeclaredField, isEmpty, isExactly, isLive, type ResourceType, rowsOf } from '#catalog';
import type { Obstacle } from '#common';
import { allOf, anyOf, type Sql } from '#database';
import type { UnitOfWork } from '#event-store';
import { type Constraint, constraintsOf, FieldWriter, MAX_REACHED, textOf } from '#fields';
import { breachesOf, NAMED_RECORDS } from './field-conditions.js';
import { linkObstacles } from './link-evolution.js';

const pathOf = ({ owner, name }: DeclaredField): string => `model.types.${owner}.fields.${name}`;
const lacks = ({ key }: DeclaredField): Sql => sql`item._values -> ${sql.lit(key)} is null`;

/** Brings a tenant's data from one model to the next, and finds the records that stand in the way. */
export class Evolution {
  private readonly obstacles: Obstacle[] = [];

  constructor(
    private readonly work: UnitOfWork,
    private readonly before: Catalog,
    private readonly after: Catalog,
  ) {}

  async run(allowLoss: boolean): Promise<Obstacle[]> {
    for (const old of this.before.types.filter(({ store, spec }) => store.holdsValues && !spec.abstract)) {
      await this.checkPlace(old, allowLoss);
    }
    // A type that is new may still have records, from an earlier model that had it.
    const types = this.after.types.filter(({ store, spec }) => store.holdsValues && !spec.abstract);
    for (const type of types) await this.fillIn(type);
    for (const type of types) await this.checkFields(type);
    this.obstacles.push(...(await linkObstacles(this.work, this.before, this.after, allowLoss)));
    await this.renewConstraints();
    return this.obstacles;
  }

  /** Some records of exactly this type for which a condition holds. */
  private async find(type: ResourceType, conditions: Sql[], limit = NAMED_RECORDS): Promise<string[]> {
    const { from, where } = rowsOf('item', type, { tenant: sql`${this.work.tenant}` });
    const rows = await (
      await this.work.sql()
    ).query(sql<{ ref: string }>`
      select ref from (
        select ${type.store.sqlOf('item', '_ref')} as ref, item._created_at from ${from}
        where ${allOf([...where, isExactly('item', [type]), ...conditions])} limit ${limit}
      ) found order by _created_at, ref`);
    return rows.map(({ ref }) => ref);
  }

  private note(path: string, message: string, records: string[]): void {
    if (records.length > 0) this.obstacles.push({ path, message, records });
  }

  /** A type's records must keep their refs, and their values must stay in sight. */
  private async checkPlace(old: ResourceType, allowLoss: boolean): Promise<void> {
    const path = `model.types.${old.name}`;
    const type = this.after.find(old.name);
    if (!type) {
      if (!allowLoss)
        this.note(path, 'would be hidden with their type; set allowLoss to accept that', await this.find(old, []));
    } else if (type.spec.abstract) {
      this.note(
        `${path}.abstract`,
        'are of this very type; convert them first',
        await this.find(old, [isLive('item', old)]),
      );
    } else if (type.root !== old.root) {
      this.note(
        `${path}.extends`,
        `would have to change their refs to ${String(type.root)}/…`,
        await this.find(old, []),
      );
    } else if (!allowLoss) {
      for (const field of old.writtenFields.filter(
        ({ key }) => !type.declaredFields.some((kept) => kept.key === key),
      )) {
        const message =
          'have a value that would be hidden; keep the kind, list the old name in aliases, or set allowLoss';
        this.note(pathOf(field), message, await this.find(old, [sql`not ${lacks(field)}`]));
      }
    }
  }

  /** Existing records get numbers for a new sequence, and the default of a field that becomes required. */
  private async fillIn(type: ResourceType): Promise<void> {
    const wasFilled = ({ key }: DeclaredField): boolean =>
      this.before.find(type.name)?.declaredFields.some((old) => old.key === key && !old.nullable) ?? false;
    const fields = type.writtenFields.filter(
      (field) => !wasFilled(field) && (field.kind === 'sequence' || (field.spec.required && 'default' in field.spec)),
    );
    const [first] = fields;
    if (!first) return;

    const refs = await this.find(type, [isLive('item', type), anyOf(fields.map(lacks))], MAX_REACHED + 1);
    if (refs.length > MAX_REACHED) {
      this.note(
        pathOf(first),
        `need a value, and a model can fill in only ${MAX_REACHED} records`,
        refs.slice(0, NAMED_RECORDS),
      );
      return;
    }
    await this.work.preload(refs);
    for (const ref of refs) {
      const writer = new FieldWriter(
        { work: this.work, catalog: this.after },
        type,
        (await this.after.locate(ref, this.work))?.row._values,
      );
      await writer.fillDefaults(fields);
      const changes = await writer.finishUnchecked();
      if (!isEmpty(changes)) await type.store.definition.changeValues?.(this.work, ref, changes);
    }
  }

  /** Only what the old model did not already guarantee is looked for. */
  private async checkFields(type: ResourceType): Promise<void> {
    const old = this.before.find(type.name);
    const guaranteed = new Set(
      old?.writtenFields.flatMap((field) => breachesOf(this.before, old, field)).map(({ when }) => textOf(when)),
    );
    const breaches = type.writtenFields
      .flatMap((field) => breachesOf(this.after, type, field).map((breach) => ({ ...breach, field })))
      .filter(({ when }) => !guaranteed.has(textOf(when)));
    if (breaches.length === 0) return;

    const live = isLive('item', type);
    const any = anyOf(breaches.map(({ when }) => when));
    if ((await this.find(type, [live, any], 1)).length === 0) return;
    for (const { field, message, when } of breaches)
      this.note(pathOf(field), message, await this.find(type, [live, sql`(${when})`]));
  }

  /** Fills the stored fields and unique keys that are new or changed, and checks the rules that are. */
  private async renewConstraints(): Promise<void> {
    const { tenant, today, changes } = this.work;
    const [old, next] = [constraintsOf(this.before), constraintsOf(this.after)];
    const identify = ({ path, signature }: Constraint): string => `${path} ${signature}`;
    const [had, has] = [new Set(old.map(identify)), new Set(next.map(identify))];
    // What reads a value that has been filled in, or a stored field that is new, is out of date too.
    let isStale = changes.at(-1)?.event.type !== 'ModelApplied';

    const session = await this.work.sql();
    for (const constraint of old.filter((one) => !has.has(identify(one)))) await constraint.release?.(session, tenant);
    for (const constraint of next) {
      if (!isStale && had.has(identify(constraint))) continue;
      await constraint.release?.(session, tenant);
      const { message, records } = await constraint.runAll(session, { tenant, today }, NAMED_RECORDS);
      this.note(`model.types.${constraint.path}`, message, records);
      isStale ||= constraint.keeps !== undefined;
    }
  }
}
