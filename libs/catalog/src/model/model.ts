import { hash } from 'node:crypto';
import { z } from 'zod';
import { TenantEntity } from '#database';
import { defineAggregate, eventsOf, isChangeOf, type Projection } from '#event-store';
import type { KeyHistory } from './field-keys.js';
import type { ModelSpec } from './model-schema.js';

/** No declared type can have this name. */
export const MODEL_REF = '_model/current';

const StoredModel = z.object({
  definition: z.string().describe('The model as JSON text, which keeps the order of its types and fields.'),
  keys: z.record(z.string(), z.string()).describe('The key of each field, by type.field.'),
  retired: z.record(z.string(), z.string()).describe('The last names of keys that are out of use.'),
  fingerprint: z.string(),
});

export type StoredModel = z.infer<typeof StoredModel>;

export function toStoredModel(model: ModelSpec, { keys, retired }: KeyHistory): StoredModel {
  const definition = JSON.stringify(model);
  const content = JSON.stringify([definition, Object.entries(keys).sort(), Object.entries(retired).sort()]);
  return { definition, keys, retired, fingerprint: hash('sha256', content) };
}

export const NO_MODEL = toStoredModel({ types: {} }, { keys: {}, retired: {} });

export const Model = defineAggregate({
  type: '_model',
  // Every command reads it, and only its last event counts.
  snapshotEvery: 1,
  events: {
    ModelApplied: eventsOf<StoredModel>().opening({
      summary: "A tenant's model was replaced.",
      data: StoredModel,
      apply: (_, model) => model,
    }),
  },
});

export const ModelEntity = new TenantEntity<StoredModel>({
  table: 'model',
  columns: {
    definition: { type: 'text' },
    keys: { type: 'json' },
    retired: { type: 'json' },
    fingerprint: { type: 'text' },
  },
});

export const currentModel: Projection = {
  entities: [ModelEntity],
  project(change, rows) {
    if (isChangeOf(Model, change)) rows.put(ModelEntity, change.after.state);
  },
};
