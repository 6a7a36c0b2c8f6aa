import { z } from 'zod';
import { assignKeys, buildCatalog, type Catalog, Catalogs, Model, MODEL_REF, ModelSpec, toStoredModel } from '#catalog';
import { defineCommand, Handles, type Outcome } from '#commands';
import { type InputError, Problem } from '#common';
import { checkModel } from './check-model.js';
import { describeChanges } from './describe-changes.js';
import { Evolution } from './evolution.js';
import { latePersonalObstacles } from './late-personal.js';

export class ApplyModel extends defineCommand({
  summary: "Replace the tenant's model.",
  input: z.strictObject({
    model: ModelSpec,
    dryRun: z.boolean().nullish().describe('Answers or refuses as the real command would, and changes nothing.'),
    allowLoss: z.boolean().nullish().describe('Accepts that stored values are hidden.'),
    allowUnerasable: z
      .boolean()
      .nullish()
      .describe('Accepts that a field becomes personal too late for its past values.'),
  }),
  about: () => MODEL_REF,
  answer: z.object({ changes: z.array(z.string()) }),
}) {}

function refuseFor(faults: InputError[]): void {
  if (faults.length === 0) return;
  throw Problem.ofInput(
    'invalid',
    faults.slice(0, 50).map(({ path, message }) => ({ path: `model.${path}`, message })),
  );
}

@Handles(ApplyModel)
export class ApplyModelHandler {
  constructor(private readonly catalogs: Catalogs) {}

  async execute({
    input: { model, dryRun, allowLoss, allowUnerasable },
    work,
    catalog: before,
  }: ApplyModel): Promise<Outcome> {
    const after = this.catalogOf(model, before);
    const changes = describeChanges(before, after);
    if (after.stored.fingerprint === before.stored.fingerprint) return { changes };

    const apply = async (): Promise<void> => {
      (await work.open(Model, MODEL_REF)).append('ModelApplied', after.stored);
      // This comes before the evolution, which may fill in values.
      const obstacles = allowUnerasable ? [] : await latePersonalObstacles(work, before, after);
      obstacles.push(...(await new Evolution(work, before, after).run(allowLoss ?? false)));
      if (obstacles.length === 0) return;
      const causes = obstacles
        .slice(0, 3)
        .map(({ path, message, records }) => `${path}: records such as ${records.join(', ')} ${message}`);
      throw Problem.ruleViolated('modelFitsData', `${causes.join('; ')}.`).with({
        changes,
        obstacles: obstacles.slice(0, 50),
      });
    };
    await (dryRun ? work.rehearse(apply) : apply());
    return { changes };
  }

  private catalogOf(model: ModelSpec, before: Catalog): Catalog {
    const keys = assignKeys(model, { ...before.stored, model: before.model });
    const { catalog, faults } = buildCatalog(this.catalogs.stores, toStoredModel(model, keys));
    refuseFor(faults);
    refuseFor(checkModel(catalog));
    return catalog;
  }
}
