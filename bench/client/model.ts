import { z } from 'zod';
import { postJson, type Api } from '../api.ts';

interface TypeSpec {
  readonly fields?: Readonly<Record<string, Readonly<Record<string, unknown>>>>;
  readonly relations?: object;
  readonly unique?: object;
  readonly rules?: object;
  readonly access?: object;
  readonly owner?: string;
  readonly feedDate?: string;
  readonly publishing?: boolean;
}

export interface Model {
  readonly types: Readonly<Record<string, TypeSpec>>;
}

/** One for each direction of a sort. */
const INDEXES_PER_FIELD = 2;

export async function applyModel(api: Api, model: Model): Promise<void> {
  await postJson(api, '/v1/commands/ApplyModel', { model }, z.unknown());
}

/** How many indexes the worker builds, given that each `owner` and `feedDate` is a plain field. */
export function countIndexes({ types }: Model): number {
  return Object.values(types).reduce((sum, { fields = {}, owner, feedDate, publishing }) => {
    const ofFields = Object.values(fields).filter(({ index }) => index === true).length * INDEXES_PER_FIELD;
    // A type's own date is indexed alone and by owner.
    const ofFeed = feedDate ? 2 : Number(owner !== undefined);
    const tables = publishing ? 2 : 1;
    return sum + (ofFields + ofFeed) * tables;
  }, 0);
}
