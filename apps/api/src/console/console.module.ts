import { randomBytes } from 'node:crypto';
import { Module, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { Problem } from '#common';
import { type ConsoleFiles, readConsoleFiles } from './console-files.js';

/** As in the console's vite.config.ts. */
const NONCE_PLACEHOLDER = 'NONCE_OF_THIS_RESPONSE';
const ACCEPTS_GZIP = /\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))/i;

/** The nonce is for the styles that Mantine and CodeMirror add. No inline script ever runs. */
const policyWith = (nonce: string): string =>
  [
    "default-src 'none'",
    "script-src 'self'",
    `style-src 'self' 'nonce-${nonce}'`,
    "img-src 'self' data:",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ].join('; ');

/** Serves the console's files. They are no part of the API, and need no key. */
@Module({})
export class ConsoleModule implements OnModuleInit {
  private loading?: Promise<ConsoleFiles>;

  constructor(private readonly host: HttpAdapterHost) {}

  onModuleInit(): void {
    const fastify = this.host.httpAdapter.getInstance<FastifyInstance>();
    fastify.get('/console', (_request, reply) => reply.redirect('/console/', 308));
    fastify.get('/console/*', (_request, reply) => this.sendPage(reply));
    fastify.get<{ Params: { '*': string } }>('/console/assets/*', ({ params, headers }, reply) =>
      this.sendAsset(params['*'], ACCEPTS_GZIP.test(headers['accept-encoding'] ?? ''), reply),
    );
  }

  private files(): Promise<ConsoleFiles> {
    return (this.loading ??= readConsoleFiles().catch((error: unknown) => {
      this.loading = undefined;
      if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
      throw new Problem('not-found', 'The console has not been built. Run npm run build.');
    }));
  }

  private async sendPage(reply: FastifyReply): Promise<FastifyReply> {
    const { page } = await this.files();
    const nonce = randomBytes(16).toString('base64');
    return reply
      .type('text/html; charset=utf-8')
      .headers({
        'content-security-policy': policyWith(nonce),
        'cache-control': 'no-store',
        'referrer-policy': 'no-referrer',
        'x-content-type-options': 'nosniff',
      })
      .send(page.replaceAll(NONCE_PLACEHOLDER, nonce));
  }

  private async sendAsset(name: string, acceptsGzip: boolean, reply: FastifyReply): Promise<FastifyReply> {
    const asset = (await this.files()).assets.get(name);
    if (!asset) throw new Problem('not-found', 'There is no such file. The console is at /console/.');
    return reply
      .type(asset.type)
      .headers({
        // A file's name holds the hash of its content.
        'cache-control': 'public, max-age=31536000, immutable',
        vary: 'accept-encoding',
        'x-content-type-options': 'nosniff',
        ...(acceptsGzip && { 'content-encoding': 'gzip' }),
      })
      .send(acceptsGzip ? asset.gzipped : asset.plain);
  }
}
