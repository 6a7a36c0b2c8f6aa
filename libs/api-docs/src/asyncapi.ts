import { VERSION } from '#common';
import { type Aggregate, type EventType, schemaVersionOf } from '#event-store';
import { CloudEventHeaders, topicOf } from '#kafka';
import { jsonSchemaOf } from './json-schema.js';

function mapValues<Item>(entries: [string, Item][], describe: (item: Item, name: string) => object): object {
  return Object.fromEntries(entries.map(([name, item]) => [name, describe(item, name)]));
}

function messageOf(event: EventType, name: string): object {
  return {
    name: `relata.${name}`,
    summary: event.summary,
    'x-schema-version': schemaVersionOf(event),
    headers: { $ref: '#/components/schemas/CloudEventHeaders' },
    payload: jsonSchemaOf(event.data, 'output', 'draft-07'),
    bindings: { kafka: { key: { type: 'string', description: '{tenant}/{subject}' } } },
  };
}

export function asyncApiDocument(aggregates: Aggregate[], topic: string): object {
  const byType = aggregates.map((aggregate): [string, Aggregate] => [aggregate.type, aggregate]);
  return {
    asyncapi: '3.0.0',
    info: {
      title: 'Relata events',
      version: VERSION,
      description: 'Binary-mode CloudEvents on Kafka, at least once, in order for each subject.',
    },
    defaultContentType: 'application/json',
    channels: mapValues(byType, ({ events }, type) => ({
      address: topicOf(topic, type, '{tenant}'),
      parameters: topic.includes('{tenant}') ? { tenant: { description: 'The name of the tenant.' } } : undefined,
      messages: mapValues(Object.entries(events), (_, name) => ({ $ref: `#/components/messages/${name}` })),
    })),
    operations: mapValues(byType, (_, type) => ({ action: 'send', channel: { $ref: `#/channels/${type}` } })),
    components: {
      schemas: { CloudEventHeaders: jsonSchemaOf(CloudEventHeaders, 'input', 'draft-07') },
      messages: mapValues(
        aggregates.flatMap(({ events }) => Object.entries(events)),
        messageOf,
      ),
    },
  };
}
