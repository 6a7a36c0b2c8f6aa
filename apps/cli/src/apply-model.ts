import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { z } from 'zod';
import { describeError } from '#common';
import type { ProblemDocument } from '#http';
import { ModelFile } from '#model';
import { readSettings, type Settings } from '#runtime';

interface Options {
  dryRun?: boolean;
  allowLoss?: boolean;
  allowUnerasable?: boolean;
  url?: string;
}

type Answer = Partial<z.infer<typeof ProblemDocument>>;

function keyOf({ operatorKey, dataDir }: Settings): string {
  const given = (process.env.RELATA_KEY ?? '') || operatorKey;
  try {
    return given ?? readFileSync(join(dataDir, 'admin-key'), 'utf8').trim();
  } catch (cause) {
    throw new Error("Set RELATA_KEY to an admin key of the model's tenant.", { cause });
  }
}

async function send(url: string, key: string, input: object): Promise<{ isOk: boolean; answer: Answer }> {
  try {
    const response = await fetch(`${url.replace(/\/$/, '')}/v1/commands/ApplyModel`, {
      method: 'POST',
      headers: { authorization: `Bearer ${key}`, 'content-type': 'application/json' },
      body: JSON.stringify(input),
    });
    return { isOk: response.ok, answer: (await response.json()) as Answer };
  } catch (cause) {
    const why = describeError((cause as Error).cause ?? cause);
    throw new Error(`No Relata answers at ${url}. Start it, or set --url. (${why})`, { cause });
  }
}

export async function applyModel(path: string, { url, ...options }: Options): Promise<void> {
  const file = new ModelFile(path, readFileSync(path));
  const settings = readSettings(process.env);
  const address = url ?? ((process.env.RELATA_URL ?? '') || `http://127.0.0.1:${settings.port ?? 3000}`);
  const { isOk, answer } = await send(address, keyOf(settings), { model: file.model, ...options });
  const { changes = [], errors = [], obstacles = [], detail } = answer;

  for (const change of changes) console.log(`- ${change}`);
  if (isOk) {
    console.log(options.dryRun ? 'This model can be applied. Nothing was changed.' : 'The model is applied.');
    return;
  }
  const faults = [
    ...errors,
    ...obstacles.map((one) => ({ ...one, message: `records such as ${one.records.join(', ')} ${one.message}` })),
  ];
  for (const { path: at, message } of faults)
    console.error(`${file.placeOf(at)}: ${at.replace(/^model\.?/, '') || 'the model'}: ${message}`);
  throw new Error(faults.length > 0 ? 'The model was refused. Nothing was changed.' : detail);
}
