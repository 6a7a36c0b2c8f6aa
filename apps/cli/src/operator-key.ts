import { join } from 'node:path';
import { Logger } from '@nestjs/common';
import { storedSecret } from '#host';
import type { Settings } from '#runtime';

const ADVISED_LENGTH = 24;

export interface OperatorKey {
  value: string;
  /** Where a generated key is stored. */
  file?: string;
  isNew: boolean;
}

export function operatorKeyOf({ operatorKey, dataDir }: Settings): OperatorKey {
  if (operatorKey === undefined) {
    const file = join(dataDir, 'admin-key');
    return { ...storedSecret(file), file };
  }
  if (operatorKey.length < ADVISED_LENGTH) {
    new Logger('Relata').warn(`RELATA_ADMIN_KEY is short. Use ${ADVISED_LENGTH} random characters or more.`);
  }
  return { value: operatorKey, isNew: false };
}
