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

const PARAMETERS = { tenant: 'The name of the tenant.', type: "The declared type in the record's ref." };

function addressOf(address: string): object {
  const used = Object.entries(PARAMETERS).filter(([name]) => address.includes(`{${name}}`));
  return { address, parameters: used.length > 0 ? mapValues(used, (description) => ({ description })) : undefined };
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
    channels: mapValues(byType, ({ events, isFallback }, type) => ({
      ...addressOf(topicOf(topic, isFallback ? '{type}' : type, '{tenant}')),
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
