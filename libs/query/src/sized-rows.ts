import { type RawBuilder, sql } from 'kysely';
import { Problem } from '#common';
import type { Session } from '#database';

const MAX_BYTES = 32 * 2 ** 20;

/** Takes a select's rows until they hold 32 MiB, so that the rest never reaches this process. */
export async function sizedRows<Row>(
  session: Session,
  select: RawBuilder<Row>,
): Promise<{ rows: Row[]; isCut: boolean }> {
  const rows = await session.query(sql<Row & { _isBeyond: boolean }>`
    select *, _through - _size >= ${MAX_BYTES} as "_isBeyond" from (
      select *, sum(_size) over running as _through, lag(_size, 1, 0) over running as _previous
      from (select *, octet_length(found::text) as _size from (${select}) found offset 0) sized
      window running as (rows unbounded preceding)
    ) summed where _through - _size - _previous < ${MAX_BYTES}`);
  const isCut = rows.at(-1)?._isBeyond ?? false;
  return { rows: isCut ? rows.slice(0, -1) : rows, isCut };
}

/** For included rows, which no cursor could continue. */
export async function allRows<Row>(session: Session, select: RawBuilder<Row>): Promise<Row[]> {
  const { rows, isCut } = await sizedRows<Row>(session, select);
  if (isCut)
    throw Problem.invalidQuery('include', 'would read more than 32 MiB in one step; lower the limit, or include less');
  return rows;
}
