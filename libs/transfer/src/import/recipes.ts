import type { Catalog, ResourceType } from '#catalog';
import { Problem } from '#common';
import type { Caller } from '#http';
import { isGranted } from '#permissions';
import { storedRelationOf } from '../pairs.js';
import type { Upload, UploadedFile } from './http/upload.js';
import { LinkImporter } from './importers/link-importer.js';
import { OrderImporter } from './importers/order-importer.js';
import { RecordImporter } from './importers/record-importer.js';
import { type LinkParameters, linesParametersOf, type OrderParameters, type RecordParameters } from './parameters.js';
import { Source } from './reading/source.js';
import { RowIds } from './staging/row-ids.js';
import type { Input } from './staging/stage.js';

/** Opens the files of one kind of import. Making a recipe refuses what can be refused before they are sent. */
export type Recipe = (upload: Upload) => Promise<Input>;

function requireWritable(catalog: Catalog, { isAdmin }: Caller, { name, family }: ResourceType): void {
  if (!isAdmin && !family.some((type) => isGranted(catalog, type, 'create') || isGranted(catalog, type, 'update')))
    throw new Problem('forbidden', `The model's access rules do not let you create or update any ${name}.`);
}

function idsFor(
  { tenant, actor }: Caller,
  type: string,
  { digest }: UploadedFile,
  { sheet }: RecordParameters,
): RowIds {
  return new RowIds([tenant, actor, type, sheet], digest);
}

export function recordsRecipe(catalog: Catalog, caller: Caller, name: string, parameters: RecordParameters): Recipe {
  const type = catalog.require(name);
  if (!type.isDeclared)
    throw Problem.invalid('type', `${name} is built in, and can be exported but not imported; send its own commands`);
  requireWritable(catalog, caller, type);
  const importer = new RecordImporter(catalog, type);
  return async ({ main }) => ({
    importer,
    source: await Source.open(main.path, { slots: importer.slots, parameters, named: { id: parameters.id } }),
    ids: idsFor(caller, name, main, parameters),
  });
}

export function linksRecipe(
  catalog: Catalog,
  caller: Caller,
  name: string,
  relationName: string,
  parameters: LinkParameters,
): Recipe {
  const type = catalog.require(name);
  const relation = storedRelationOf(type, relationName);
  requireWritable(catalog, caller, relation.definition.owner);
  const importer = new LinkImporter(catalog, type, relationName, relation);
  const { slots, ends } = importer;
  const named = { [ends[0]]: parameters.from, [ends[1]]: parameters.to };
  return async ({ main }) => ({
    importer,
    source: await Source.open(main.path, { slots, parameters, named, leading: ends }),
  });
}

export function ordersRecipe(catalog: Catalog, caller: Caller, parameters: OrderParameters): Recipe {
  requireWritable(catalog, caller, catalog.require('order'));
  return async ({ main, lines }) => {
    const importer = new OrderImporter(catalog, parameters, lines !== undefined);
    const linesLayout = {
      slots: importer.lineSlots,
      parameters: linesParametersOf(parameters),
      named: { order: parameters['lines.order'] },
    };
    return {
      importer,
      source: await Source.open(main.path, { slots: importer.slots, parameters, named: { id: parameters.id } }),
      ids: idsFor(caller, 'order', main, parameters),
      lines: lines && {
        source: await Source.open(lines.path, linesLayout),
        ownerOf: (line) => importer.ownerOf(line),
        faultsOf: (line) => importer.faultsOfLine(line),
      },
    };
  };
}
