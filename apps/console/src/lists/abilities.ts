import { commandAddress, createAddress } from '../shared/addresses.js';
import type { RelationInfo, TypeInfo } from '../shared/catalog.js';

const CREATING_COMMANDS = new Map([
  ['order', 'PlaceOrder'],
  ['payable', 'RecordPayable'],
  ['payment', 'CreatePayment'],
  ['comment', 'PostComment'],
]);

/** Where a new resource of this type is made, if one can be. */
export function newAddressOf({ name, origin, abstract }: TypeInfo): string | undefined {
  if (origin === 'declared') return abstract ? undefined : createAddress(name);
  const command = CREATING_COMMANDS.get(name);
  return command && commandAddress(command);
}

export const isImportable = ({ name, origin }: TypeInfo): boolean => origin === 'declared' || name === 'order';

/** The relations whose links a file can hold as pairs. */
export const linkedRelationsOf = ({ relations }: TypeInfo): RelationInfo[] =>
  relations.filter(({ direction, kind }) => direction === 'forward' && kind !== 'ref' && kind !== 'match');
