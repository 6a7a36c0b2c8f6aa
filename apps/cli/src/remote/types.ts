import type { Command } from 'commander';
import { writeWhole } from '../terminal/output-file.js';
import { print } from '../terminal/output.js';
import type { ApiDocument } from '../types/api-document.js';
import { tenantTypes } from '../types/tenant-types.js';
import { connect, type Connection } from './connection.js';
import { remoteCommand } from './remote-command.js';

async function types({ output = '-', ...connection }: Connection & { output?: string }): Promise<void> {
  const relata = connect(connection);
  const [api, catalog] = await Promise.all([relata.request<ApiDocument>('GET', '/v1/openapi.json'), relata.catalog()]);
  const source = tenantTypes(api, catalog);
  await (output === '-' ? print(source) : writeWhole(output, [source]));
}

export function addTypes(program: Command): void {
  remoteCommand(program, 'types', types)
    .description("write the TypeScript types of the tenant's model, for `new Relata<Model>(...)`")
    .option('-o, --output <file>', 'standard output by default');
}
