import { hash } from 'node:crypto';
import { sql } from 'kysely';
import { Problem } from '#common';
import { type RowBuffer, type Session, TenantEntity } from '#database';
import { canonicalJson } from '../log/hash-chain.js';
import type { Job } from './job.js';

export interface Claim {
  key: string;
  fingerprint: string;
}

interface Receipt extends Claim {
  answer: unknown;
}

/** The answer that an idempotency key first got. */
export const ReceiptEntity = new TenantEntity<Receipt & { time: string }>({
  table: 'receipt',
  columns: {
    key: { type: 'text', primary: true },
    fingerprint: { type: 'text' },
    answer: { type: 'json' },
    time: { type: 'datetime' },
  },
  indexes: { receipt_by_time: { on: ['time'] } },
});

const digest = (value: unknown): string => hash('sha256', canonicalJson(value), 'base64url');

export function claimOf({ origin, idempotency }: Job): Claim | undefined {
  return idempotency && { key: digest([origin.actor, idempotency.key]), fingerprint: digest(idempotency.request) };
}

/** The receipts that one batch's keys already have, and those that it issues. */
export class Receipts {
  private constructor(private readonly known: Map<string, Receipt>) {}

  static async load(session: Session, tenant: string, claims: Claim[]): Promise<Receipts> {
    if (claims.length === 0) return new Receipts(new Map());
    const keys = claims.map(({ key }) => key);
    const stored = await session.query(sql<Receipt>`
      select key, fingerprint, answer from ${ReceiptEntity.rowsByKey(tenant, 'key', keys)}`);
    return new Receipts(new Map(stored.map((receipt) => [receipt.key, receipt])));
  }

  find({ key, fingerprint }: Claim): Receipt | undefined {
    const receipt = this.known.get(key);
    if (receipt && receipt.fingerprint !== fingerprint) {
      throw new Problem('idempotency-mismatch', 'This Idempotency-Key was used with another input. Use a new key.');
    }
    return receipt;
  }

  issue(claim: Claim, answer: unknown, time: string, rows: RowBuffer): void {
    this.known.set(claim.key, { ...claim, answer });
    rows.insert(ReceiptEntity, { ...claim, answer, time });
  }
}
