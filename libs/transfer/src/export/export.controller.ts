import { Controller, Get, Param, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { z } from 'zod';
import type { Json } from '#common';
import { type Caller, CurrentCaller, Operation, problemOf, ValidQuery } from '#http';
import { CONTENT_TYPES, type WriteFormat, writeTable } from '#tables';
import { Exports, type Sheet } from './exports.js';
import { ExportParameters, PairParameters } from './parameters.js';

const common = { tag: 'Files', isForMembers: true, answer: z.string(), mediaType: 'text/csv' };

/** The first rows are read before any byte leaves, so that a bad parameter is still a problem document. */
async function send(reply: FastifyReply, name: string, format: WriteFormat, { columns, rows }: Sheet): Promise<void> {
  const first = await rows.next();
  async function* all(): AsyncGenerator<Json[][]> {
    if (!first.done) yield first.value;
    yield* rows;
  }
  // Fastify breaks the connection when a stream fails, so the file cannot pass for a whole one.
  const file = writeTable(format, columns, all()).on(
    'error',
    (error) => reply.raw.headersSent && problemOf(error, reply),
  );
  await reply
    .type(CONTENT_TYPES[format])
    .header('content-disposition', `attachment; filename="${name}.${format}"`)
    .send(file);
}

@Controller('v1/export')
export class ExportController {
  constructor(private readonly exports: Exports) {}

  @Get(':type')
  @Operation({
    ...common,
    id: 'exportResources',
    summary: 'Stream a list as CSV, JSON Lines or xlsx.',
    query: ExportParameters,
  })
  async resources(
    @CurrentCaller() caller: Caller,
    @Res() reply: FastifyReply,
    @Param('type') type: string,
    @ValidQuery() parameters: ExportParameters,
  ): Promise<void> {
    await send(reply, type, parameters.format, await this.exports.resources({ caller, type }, parameters));
  }

  @Get(':type/:relation')
  @Operation({
    ...common,
    id: 'exportLinks',
    summary: "Stream a relation's links as pairs, for the records that the parameters select.",
    query: PairParameters,
  })
  async links(
    @CurrentCaller() caller: Caller,
    @Res() reply: FastifyReply,
    @Param() { type, relation }: Record<'type' | 'relation', string>,
    @ValidQuery() parameters: PairParameters,
  ): Promise<void> {
    await send(
      reply,
      `${type}-${relation}`,
      parameters.format,
      await this.exports.pairs(caller, type, relation, parameters),
    );
  }

  @Get(':type/:id/:relation')
  @Operation({
    ...common,
    id: 'exportRelated',
    summary: 'Stream the resources that are related to one.',
    query: ExportParameters,
  })
  async related(
    @CurrentCaller() caller: Caller,
    @Res() reply: FastifyReply,
    @Param() { type, id, relation: name }: Record<'type' | 'id' | 'relation', string>,
    @ValidQuery() parameters: ExportParameters,
  ): Promise<void> {
    await send(
      reply,
      name,
      parameters.format,
      await this.exports.resources({ caller, type, related: { id, name } }, parameters),
    );
  }
}
