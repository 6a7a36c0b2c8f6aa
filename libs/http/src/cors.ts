import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import type { FastifyReply } from 'fastify';

const ALLOWED_HEADERS = [
  'authorization',
  'content-type',
  'idempotency-key',
  'last-event-id',
  'relata-actor',
  'relata-causation-id',
  'relata-correlation-id',
  'traceparent',
  'tracestate',
];
const PREFLIGHT_SECONDS = 7200;

/** Nest also puts these headers on the raw response, which the event stream writes to. No cookie is ever used. */
export function allowOrigins(app: NestFastifyApplication, origins: string[]): void {
  if (origins.length === 0) return;
  app.enableCors({
    origin: origins,
    methods: ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE'],
    allowedHeaders: ALLOWED_HEADERS,
    exposedHeaders: ['retry-after', 'www-authenticate'],
    maxAge: PREFLIGHT_SECONDS,
    // Its refusal would not be a problem document.
    strictPreflight: false,
  });
}

/** For an address that the router cannot read, since no hook runs then. */
export function allowOriginOfUnrouted(reply: FastifyReply, origins: string[]): void {
  const allowed = origins.find((origin) => origin === '*' || origin === reply.request.headers.origin);
  if (allowed) reply.header('access-control-allow-origin', allowed).header('vary', 'Origin');
}
