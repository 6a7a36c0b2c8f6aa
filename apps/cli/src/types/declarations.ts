import { type ApiDocument, commandsOf, type Operation } from './api-document.js';
import { membersOf, type Schema, SOURCE, typeOf, withProperties } from './schema-types.js';
import { blockOf, documented, keyOf, objectOf } from './source-text.js';

const STAMPS = ['_type', '_version', '_createdAt', '_createdBy', '_updatedAt', '_updatedBy', '_deletedAt'];

const MODEL_SPEC: Schema = { [SOURCE]: 'ModelSpec' };

export function interfaceOf(name: string, members: string[]): string {
  return `export interface ${name} ${blockOf(members)}`;
}

/** The commands, with a name in place of the model's long schema. */
export function commandsWithModelSpec(api: ApiDocument): Operation[] {
  return commandsOf(api).map((command) =>
    command.name === 'ApplyModel'
      ? { ...command, body: withProperties(command.body ?? {}, { model: MODEL_SPEC }) }
      : command,
  );
}

export function commandMember({ name, summary, body = {}, answer = {} }: Operation): string {
  const { ref: _ref, version: _version, position: _position, ...properties } = answer.properties ?? {};
  const extras = membersOf({ ...answer, properties }, 'output');
  const result = extras.length > 0 ? `CommandResult & ${objectOf(extras)}` : 'CommandResult';
  return documented(summary, `${keyOf(name)}: { input: ${typeOf(body, 'input')}; answer: ${result} };`);
}

/** The members that `Stamps` has are left to it. */
export function resourceMember({ name, summary, answer = {} }: Omit<Operation, 'query'>): string {
  const members = Object.entries(answer.properties ?? {})
    .filter(([field]) => !STAMPS.includes(field))
    .map(([field, schema]) => documented(schema.description, `${keyOf(field)}: ${typeOf(schema, 'output')}`));
  return documented(summary, `${keyOf(name)}: Stamps & ${objectOf(members)};`);
}

export function stampsOf({ properties = {}, required }: Schema): Schema {
  const stamps = Object.entries(properties).filter(([name]) => STAMPS.includes(name));
  return { type: 'object', required, properties: Object.fromEntries(stamps) };
}

export function eventMembers({ components }: ApiDocument): string[] {
  return Object.entries(components.schemas).map(([name, data]) => `${keyOf(name)}: ${typeOf(data, 'output')};`);
}
