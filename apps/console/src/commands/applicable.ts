import { type Catalog, familyOf, type TypeInfo } from '../shared/catalog.js';
import type { Offer } from './command-dialog.js';
import type { Property, Shape } from './schema/shape.js';
import type { Command } from './use-commands.js';

type Condition = (type: TypeInfo, catalog: Catalog) => boolean;

const isDeclared: Condition = ({ origin }) => origin === 'declared';
const isPublishing: Condition = ({ publishing }) => publishing;
const never: Condition = () => false;

/** These built-in commands take any ref by their schemas, but serve only some types, or have a better place on the page. */
const CONDITIONS = new Map<string, Condition>([
  ...['UpdateRecord', 'DeleteRecord', 'RestoreRecord', 'RevertRecord', 'SettleAttachments', 'SetAudience'].map(
    (name) => [name, never] as const,
  ),
  ...['CloneRecord', 'MergeRecords', 'Link', 'Unlink', 'SetVisibility', 'PlaceOrder', 'RecordPayable'].map(
    (name) => [name, isDeclared] as const,
  ),
  ...['RequestApproval', 'ChangeApprovers', 'Approve', 'Reject', 'Publish', 'Unpublish'].map(
    (name) => [name, isPublishing] as const,
  ),
  ['ConvertRecord', (type, catalog) => type.extends !== null || familyOf(catalog, type).length > 1],
  ['EraseRecord', ({ fields }) => fields.some(({ personal }) => personal)],
]);

const itemOf = (shape: Shape): Shape => (shape.kind === 'array' ? shape.item : shape);

/** A command is taken to be about the first ref that it requires. */
function subjectOf({ input }: Command): Property | undefined {
  if (input.kind !== 'object') return undefined;
  return input.properties.find(({ shape, isRequired }) => isRequired && itemOf(shape).kind === 'ref');
}

export interface Offers {
  /** Those that are made for this type, or for its kind of type. */
  own: Offer[];
  general: Offer[];
}

export function offersFor(commands: Command[], catalog: Catalog, type: TypeInfo, ref: string): Offers {
  const offers: Offers = { own: [], general: [] };
  const isA = (name: string): boolean =>
    catalog.types.some(
      (one) => one.name === name && familyOf(catalog, one).some((member) => member.name === type.name),
    );
  for (const command of commands) {
    const subject = subjectOf(command);
    const shape = subject && itemOf(subject.shape);
    const condition = CONDITIONS.get(command.name);
    if (!subject || shape?.kind !== 'ref' || shape.to?.some(isA) === false || condition?.(type, catalog) === false)
      continue;
    const isOwn = shape.to !== undefined || (condition !== undefined && condition !== isDeclared);
    offers[isOwn ? 'own' : 'general'].push({ name: command.name, given: { [subject.name]: ref } });
  }
  return offers;
}
