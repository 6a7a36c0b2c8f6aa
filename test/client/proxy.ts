import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { afterEach } from '@jest/globals';

const open = [];

afterEach(() => {
  for (const server of open.splice(0)) server.close().closeAllConnections();
});

const pass = (answer, response) => answer.pipe(response.writeHead(answer.statusCode, answer.headers));

/** The server gets the request, and the client gets nothing. */
export const dropAnswer = async ({ forward, response }) => {
  await buffer(await forward());
  response.destroy();
};

/** The client gets the answer up to a pattern's end. */
export const cutAnswer =
  (pattern) =>
  async ({ forward, response }) => {
    const answer = await forward();
    let text = '';
    for await (const chunk of answer) if (pattern.test((text += chunk))) break;
    const { index, 0: match } = pattern.exec(text);
    response.writeHead(answer.statusCode, answer.headers);
    response.write(text.slice(0, index + match.length), () => response.destroy());
  };

export const answerWith =
  (status, body, headers = {}) =>
  ({ response }) =>
    response.writeHead(status, headers).end(typeof body === 'string' ? body : JSON.stringify(body));

export const busy = (status, headers?) =>
  answerWith(status, { status, code: status === 429 ? 'rate-limited' : 'unavailable', detail: 'Wait.' }, headers);

/** Treats the first requests as `steps` say, and passes the rest on. */
export async function startProxy(target, ...steps) {
  const seen = [];
  const server = createServer(async (incoming, response) => {
    const { method, url, headers } = incoming;
    const body = await buffer(incoming);
    seen.push({ url, headers, body: String(body) });
    const forward = async () => {
      const outgoing = request(target + url, { method, headers }).end(body);
      response.once('close', () => outgoing.destroy());
      return (await once(outgoing, 'response'))[0];
    };
    const step = steps.shift();
    if (step) await step({ forward, response });
    else pass(await forward(), response);
  });
  open.push(server);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { url: `http://127.0.0.1:${server.address().port}`, seen };
}
