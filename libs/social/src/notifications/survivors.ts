import type { Catalog, RecordState } from '#catalog';
import { typeOf } from '#common';
import type { Session } from '#database';
import type { StreamReader } from '#event-store';

/** Readdresses notices to the records that their recipients had been merged into. A merge leaves `_createdBy` as it is. */
export async function readdressToSurvivors(
  streams: StreamReader,
  session: Session,
  tenant: string,
  catalog: Catalog,
  notices: { recipient: string; position: number }[],
): Promise<void> {
  for (let open = notices.filter(({ recipient }) => catalog.find(typeOf(recipient))?.isDeclared); open.length > 0;) {
    const requests = open.map(({ recipient, position }) => ({ subject: recipient, position }));
    const records = await streams.load(session, tenant, requests);
    const readdressed: typeof notices = [];
    for (const [index, notice] of open.entries()) {
      const into = (records[index]?.state as RecordState | undefined)?.deletion?.mergedInto;
      if (!into) continue;
      notice.recipient = into;
      readdressed.push(notice);
    }
    open = readdressed;
  }
}
