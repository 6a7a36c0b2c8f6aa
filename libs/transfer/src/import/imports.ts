import { Injectable } from '@nestjs/common';
import { CommandDispatcher } from '#commands';
import type { Counts } from './importer.js';
import { type Input, Stage } from './staging/stage.js';
import { ImportRun, type RunSetting } from './writing/import-run.js';

@Injectable()
export class Imports {
  constructor(private readonly dispatcher: CommandDispatcher) {}

  /** Reads and checks the files outside the tenant's lock, and then writes their rows. */
  async run(folder: string, input: Input, setting: RunSetting): Promise<Counts> {
    await using stage = await Stage.create(folder, input);
    await stage.fill((done, total) => {
      setting.report({ phase: 'checking', done, total });
    });
    return await new ImportRun(this.dispatcher, stage, setting).run();
  }
}
