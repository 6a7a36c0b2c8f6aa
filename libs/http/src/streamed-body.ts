import type { Socket } from 'node:net';
import { RouteConfig } from '@nestjs/platform-fastify';
import type { FastifyInstance, FastifyRequest, onRequestHookHandler } from 'fastify';

const UNREAD_TYPE = 'application/vnd.relata.unread';

const slowSockets = new WeakSet<Socket>();

/** The route reads `request.raw` itself, after the key is checked, and sets its own limit on the size. */
export function StreamsBody(): MethodDecorator {
  return RouteConfig({ streamsBody: true });
}

/** Lifts the server's time limit from a request, whose route then sets its own. */
export function allowSlowBody({ raw: { socket } }: FastifyRequest): Disposable {
  slowSockets.add(socket);
  return { [Symbol.dispose]: () => slowSockets.delete(socket) };
}

export function hasSlowBody(socket: Socket): boolean {
  return slowSockets.has(socket);
}

/** Fastify picks a parser by the content type alone. The type that was sent stays in `request.raw.headers`. */
export function leaveStreamedBodies(fastify: FastifyInstance): void {
  const markUnread: onRequestHookHandler = (request, _reply, done) => {
    request.headers = { 'content-type': UNREAD_TYPE };
    done();
  };
  fastify.addContentTypeParser(UNREAD_TYPE, (_request, _body, done) => {
    done(null);
  });
  fastify.addHook('onRoute', (route) => {
    if (route.config && 'streamsBody' in route.config) route.onRequest = markUnread;
  });
}
