import type { Socket } from 'node:net';
import type { DynamicModule, LoggerService } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { Problem } from '#common';
import { allowOriginOfUnrouted, allowOrigins } from './cors.js';
import { MAX_BODY_BYTES } from './json-body.js';
import { documentOf, PROBLEM_MEDIA_TYPE } from './problem-document.js';
import { ProblemFilter, sendProblem } from './problem.filter.js';
import { hasSlowBody, leaveStreamedBodies } from './streamed-body.js';

const REQUEST_TIMEOUT_MS = 60_000;
const CLOSE_PATIENCE_MS = 5000;
const IDLE_SWEEP_MS = 50;
// A tally's id is a whole ref, and a character may take twelve in a path.
const MAX_PARAMETER_LENGTH = 4096;

function refuseUnreadableRequest({ code }: { code?: string }, socket: Socket): void {
  if (code === 'ERR_HTTP_REQUEST_TIMEOUT' && hasSlowBody(socket)) return;
  const problem =
    code === 'HPE_HEADER_OVERFLOW'
      ? new Problem('too-large', 'The address and the headers may have 64 KiB together.')
      : new Problem('malformed', 'The request is not complete, valid HTTP.');
  const document = documentOf(problem);
  const head = `HTTP/1.1 ${document.status} ${document.title}\r\ncontent-type: ${PROBLEM_MEDIA_TYPE}\r\nconnection: close`;
  if (socket.writable) socket.write(`${head}\r\n\r\n${JSON.stringify(document)}`);
  socket.destroySoon();
}

/** Node closes only the connections that are idle at that moment, and would wait for kept-alive ones to time out. */
function endConnectionsOnClose(fastify: FastifyInstance): void {
  fastify.addHook('preClose', (done) => {
    const { server } = fastify;
    const deadline = performance.now() + CLOSE_PATIENCE_MS;
    const sweep = setInterval(() => {
      if (performance.now() < deadline) server.closeIdleConnections();
      else server.closeAllConnections();
    }, IDLE_SWEEP_MS).unref();
    server.once('close', () => {
      clearInterval(sweep);
    });
    done();
  });
}

/** A Nest application on Fastify, in which every refusal is a problem document. It does not listen yet. */
export async function createServer(
  root: DynamicModule,
  logger: LoggerService,
  { corsOrigins = [] }: { corsOrigins?: string[] } = {},
): Promise<NestFastifyApplication> {
  const adapter = new FastifyAdapter({
    // An expression of the greatest length may take 48 KiB in an address.
    http: { maxHeaderSize: 64 * 1024 },
    bodyLimit: MAX_BODY_BYTES,
    requestTimeout: REQUEST_TIMEOUT_MS,
    return503OnClosing: false,
    routerOptions: { maxParamLength: MAX_PARAMETER_LENGTH },
    skipMiddie: true,
    clientErrorHandler: refuseUnreadableRequest,
    frameworkErrors: (error: Error, _request: unknown, reply: FastifyReply) => {
      allowOriginOfUnrouted(reply, corsOrigins);
      sendProblem(error, reply);
    },
  });
  const fastify = adapter.getInstance<FastifyInstance>();
  fastify.removeAllContentTypeParsers();
  fastify.addContentTypeParser('*', { parseAs: 'buffer' }, (_request, body, done) => {
    done(null, body);
  });
  leaveStreamedBodies(fastify);
  endConnectionsOnClose(fastify);

  const app = await NestFactory.create<NestFastifyApplication>(root, adapter, {
    logger,
    bodyParser: false,
    abortOnError: false,
  });
  allowOrigins(app, corsOrigins);
  return app.useGlobalFilters(new ProblemFilter());
}
