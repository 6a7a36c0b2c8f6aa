import { sql } from 'kysely';
import type { Catalog, Moment, Screen } from '#catalog';
import { isStorableText, Problem } from '#common';
import type { Session } from '#database';
import type { StreamReader, StreamState } from '#event-store';
import { Compiler, constant, type Context } from '#expressions';
import type { Caller } from '#http';

export interface ResourceAddress {
  caller: Caller;
  type: string;
  id: string;
}

export interface Viewpoint {
  /** The date in UTC. */
  today: string;
  /** The day for period relations, or `all`. By default, today. */
  on?: string;
  view?: 'draft' | 'published';
  /** For reading the past. */
  position?: number;
}

/** One request's view of a tenant: a snapshot, its model, and what the caller may read of it. */
export class Reading {
  constructor(
    readonly tenant: string,
    readonly session: Session,
    readonly catalog: Catalog,
    private readonly streams: StreamReader,
    readonly viewpoint: Viewpoint,
    private readonly screenFor?: (isPublished: boolean) => Screen,
  ) {}

  get moment(): Moment {
    const isPublished = this.viewpoint.view === 'published';
    return { tenant: sql`${this.tenant}`, isPublished, screen: this.screenFor?.(isPublished) };
  }

  with(viewpoint: Partial<Viewpoint>): Reading {
    return new Reading(
      this.tenant,
      this.session,
      this.catalog,
      this.streams,
      { ...this.viewpoint, ...viewpoint },
      this.screenFor,
    );
  }

  private async read(subject: string): Promise<StreamState | undefined> {
    return (await this.streams.load(this.session, this.tenant, [{ subject, position: this.viewpoint.position }]))[0];
  }

  /** For compiling the expressions of one statement. */
  newContext(): Context {
    const { today, on = today } = this.viewpoint;
    const context = Compiler.newContext({
      catalog: this.catalog,
      ...this.moment,
      today: constant('date', today).sql,
    });
    return context.fork({ day: on === 'all' ? undefined : constant('date', on).sql });
  }

  refOf({ type, id }: ResourceAddress): string {
    const ref = `${this.catalog.require(type).name}/${id}`;
    if (!isStorableText(id)) throw Problem.notFound(ref);
    return ref;
  }

  /** A ref as it is stored, whichever of a record's type names it uses. */
  storedRef(ref: string): Promise<string> {
    return this.catalog.storedRef(ref, { read: (subject) => this.read(subject) });
  }
}
