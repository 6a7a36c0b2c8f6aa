import type { Client } from '../../shared/client.js';
import { modelToText } from './model-text.js';

const MODEL_REF = '_model/current';

const STARTER = `# Declare your types here, then preview the change. For example:
#
# types:
#   note:
#     fields:
#       title: { kind: text, required: true }
types: {}
`;

export interface StoredModel {
  text: string;
  version: number;
  /** Who applied it, and when. */
  change?: { actor: string; time: string };
}

/** The version is read first. If the model changes in between, that gives a conflict and no lost change. */
export async function loadModel(client: Client, signal?: AbortSignal): Promise<StoredModel> {
  const [entry] = (await client.audit({ subject: MODEL_REF, action: 'ModelApplied', limit: 1 }, { signal })).items;
  const page = entry && (await client.events.page({ after: entry.position - 1, limit: 1 }, { signal }));
  const [event] = page?.items ?? [];
  const model = await client.model({ signal });
  if (!event) return { text: STARTER, version: 0 };
  return { text: modelToText(model), version: event.version, change: { actor: event.actor, time: event.time } };
}
