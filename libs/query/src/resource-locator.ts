import { Injectable } from '@nestjs/common';
import { Catalog, type Past, type ResourceType } from '#catalog';
import { isStorableText, Problem } from '#common';
import { Database } from '#database';
import { StreamReader } from '#event-store';

export interface ResourceAddress {
  tenant: string;
  type: string;
  id: string;
}

/** Finds out, from the streams, whether the resource that a path names is there. */
@Injectable()
export class ResourceLocator {
  constructor(
    private readonly catalog: Catalog,
    private readonly database: Database,
    private readonly streams: StreamReader,
  ) {}

  typeOf({ type, id }: ResourceAddress): ResourceType {
    const found = this.catalog.require(type);
    if (!isStorableText(id)) throw Problem.notFound(`${type}/${id}`);
    return found;
  }

  /** The tenant as it was at a position. By default, as it is. */
  at(tenant: string, position?: number): Past {
    return {
      tenant,
      session: this.database,
      readAll: (subjects) =>
        this.streams.load(
          this.database,
          tenant,
          subjects.map((subject) => ({ subject, position })),
        ),
    };
  }

  async requireExisting({ tenant, type, id }: ResourceAddress, position?: number): Promise<void> {
    const ref = `${type}/${id}`;
    const past = this.at(tenant, position);
    const exists = await this.catalog.exists(ref, { read: async (subject) => (await past.readAll([subject]))[0] });
    if (!exists) throw Problem.notFound(ref);
  }
}
