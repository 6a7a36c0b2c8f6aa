import { Injectable } from '@nestjs/common';
import type { ValueChanges } from '#catalog';
import type { Session } from '#database';
import { Derivation, EventLog } from '#event-store';
import { KeptValues } from '#fields';
import { scrubCopies } from './scrub-copies.js';

const ERASURES = ['RecordErased', 'OrderFieldsErased'];

/** The log holds in the clear what a field had while it was not personal. A rebuild must not bring that back. */
@Injectable()
export class RepeatedErasures extends Derivation {
  constructor(
    private readonly log: EventLog,
    private readonly keptValues: KeptValues,
  ) {
    super();
  }

  async refill(session: Session, tenant: string): Promise<void> {
    const head = await this.log.head(session, tenant);
    let hasScrubbed = false;
    for (let after = 0; after < head.position;) {
      const events = await this.log.readOfTypes(session, tenant, ERASURES, after, head.position);
      for (const { subject: ref, data, position } of events) {
        const keys = Object.values((data as ValueChanges).keys);
        if (await scrubCopies(session, tenant, { ref, keys, position })) hasScrubbed = true;
      }
      after = events.at(-1)?.position ?? head.position;
    }
    // They may have been filled already, and read the past through pinned refs.
    if (hasScrubbed) await this.keptValues.refill(session, tenant);
  }
}
