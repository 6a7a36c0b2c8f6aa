import type { AnyModel, CommandOf } from 'relata/client';
import { parse } from 'yaml';
import data from '../../../../examples/studio/data.yaml?raw';
import model from '../../../../examples/studio/model.yaml?raw';
import { partsOf } from '../shared/addresses.js';

function commandOf([name, input]: [string, unknown]): CommandOf<AnyModel> {
  const [type, id] = partsOf(name);
  return id === '' ? { name, input } : { name: 'CreateRecord', input: { type, id, fields: input } };
}

/** For one request. It is refused if the tenant has had a model, so it can never replace one. */
export function exampleCommands(): CommandOf<AnyModel>[] {
  const entries = (parse(data) as Record<string, unknown>[]).flatMap((entry) => Object.entries(entry));
  return [
    { name: 'ApplyModel', input: { model: parse(model) as unknown, expectedVersion: 0 } },
    ...entries.map(commandOf),
  ];
}
