import type { FastifyRequest } from 'fastify';
import { describeError, MAX_JSON_DEPTH, parseExactJson, Problem } from '#common';

export const MAX_BODY_BYTES = 2 ** 20;

const JSON_TYPE = /^application\/([\w.-]+\+)?json\s*(;|$)/i;
const OTHER_CHARSET = /;\s*charset=(?!"?(utf-?8|us-ascii))/i;
const utf8 = new TextDecoder('utf-8', { fatal: true });

export interface JsonBody {
  value: unknown;
  size: number;
}

/** Parses a request's body. Routes call this, so nothing is parsed before the key is checked. */
export function jsonBodyOf({ body, headers }: FastifyRequest): JsonBody {
  if (!Buffer.isBuffer(body) || body.length === 0) throw new Problem('malformed', 'The body is empty. Send JSON.');
  const type = headers['content-type'] ?? '';
  if (!JSON_TYPE.test(type) || OTHER_CHARSET.test(type)) {
    throw new Problem('unsupported-media-type', 'Send JSON in UTF-8, with Content-Type: application/json.');
  }
  try {
    return { value: parseExactJson(utf8.decode(body)), size: body.length };
  } catch (error) {
    if (!(error instanceof RangeError)) throw new Problem('malformed', `The body is not JSON: ${describeError(error)}`);
    throw Problem.ofInput('invalid', [
      { path: '', message: `The body is nested deeper than ${MAX_JSON_DEPTH} levels` },
    ]);
  }
}
