import type { Catalog, Located, Past, ResourceType } from '#catalog';
import { isStorableText, Problem } from '#common';
import type { Session } from '#database';
import type { StreamReader, StreamState } from '#event-store';
import { Compiler } from '#expressions';

export interface ResourceAddress {
  tenant: string;
  type: string;
  id: string;
}

/** One request's view of a tenant: a snapshot, and its model. With a position, its streams are as they were then. */
export class Reading implements Past {
  constructor(
    readonly tenant: string,
    readonly session: Session,
    readonly catalog: Catalog,
    private readonly today: string,
    private readonly streams: StreamReader,
    readonly position?: number,
  ) {}

  at(position: number | undefined): Reading {
    return new Reading(this.tenant, this.session, this.catalog, this.today, this.streams, position);
  }

  readAll(subjects: string[]): Promise<(StreamState | undefined)[]> {
    const { session, tenant, position } = this;
    return this.streams.load(
      session,
      tenant,
      subjects.map((subject) => ({ subject, position })),
    );
  }

  async read(subject: string): Promise<StreamState | undefined> {
    return (await this.readAll([subject]))[0];
  }

  /** A compiler for expressions over the row `item`. */
  compilerFor(type: ResourceType): Compiler {
    return new Compiler({ catalog: this.catalog, type, row: 'item', today: this.today });
  }

  refOf({ type, id }: ResourceAddress): string {
    const ref = `${this.catalog.require(type).name}/${id}`;
    if (!isStorableText(id)) throw Problem.notFound(ref);
    return ref;
  }

  /** The resource that a path names, from its stream. It may be deleted. */
  async locate(address: ResourceAddress): Promise<Located> {
    const ref = this.refOf(address);
    const found = await this.catalog.locate(ref, this);
    if (!found) throw Problem.notFound(ref);
    return found;
  }
}
