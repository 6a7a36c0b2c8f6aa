import { z } from 'zod';
import { postJson, type Api } from '../api.ts';

interface TypeSpec {
  readonly fields?: Readonly<Record<string, Readonly<Record<string, unknown>>>>;
  readonly relations?: object;
  readonly unique?: object;
  readonly rules?: object;
}

export interface Model {
  readonly types: Readonly<Record<string, TypeSpec>>;
}

export async function applyModel(api: Api, model: Model): Promise<void> {
  await postJson(api, '/v1/commands/ApplyModel', { model }, z.unknown());
}

export function countIndexedFields({ types }: Model): number {
  return Object.values(types)
    .flatMap(({ fields = {} }) => Object.values(fields))
    .filter(({ index }) => index === true).length;
}
