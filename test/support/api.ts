import { randomUUID } from 'node:crypto';
import { expect } from '@jest/globals';

export const pathOf = (ref) => {
  const slash = ref.indexOf('/');
  return `/v1/data/${ref.slice(0, slash)}/${encodeURIComponent(ref.slice(slash + 1))}`;
};

/** Talks to a server with one key. */
export class Api {
  constructor(
    readonly url,
    readonly key?,
    readonly tenant = 'default',
  ) {}

  /** The same key on another server. */
  at({ url }) {
    return new Api(url, this.key, this.tenant);
  }

  async call(method, path, { query = {}, body, headers } = {}) {
    const address = new URL(this.url + path);
    for (const [name, value] of Object.entries(query)) if (value != null) address.searchParams.set(name, value);
    const response = await fetch(address, {
      method,
      headers: { authorization: `Bearer ${this.key}`, ...(body && { 'content-type': 'application/json' }), ...headers },
      body: typeof body === 'string' || body instanceof Uint8Array ? body : JSON.stringify(body),
    });
    const text = await response.text();
    const isJson = /json/.test(response.headers.get('content-type'));
    return { status: response.status, headers: response.headers, body: isJson ? JSON.parse(text) : text };
  }

  attempt(name, body, headers?) {
    return this.call('POST', `/v1/commands/${name}`, { body, headers });
  }

  attemptAll(commands, headers?) {
    const body = { commands: commands.map(([name, input]) => ({ name, input })) };
    return this.call('POST', '/v1/commands', { body, headers });
  }

  async send(name, input, headers?) {
    return bodyOfSuccess(await this.attempt(name, input, headers));
  }

  async sendAll(commands, headers?) {
    return bodyOfSuccess(await this.attemptAll(commands, headers)).results;
  }

  /** The problem that a command gets. It must have written nothing. */
  async refusal(name, input, headers?) {
    const head = await this.head();
    const answer = await this.attempt(name, input, headers);
    expect(answer.headers.get('content-type')).toContain('application/problem+json');
    expect(await this.head()).toBe(head);
    return answer.body;
  }

  async brokenRule(name, input) {
    const problem = await this.refusal(name, input);
    expect(problem).toMatchObject({ status: 409, code: 'rule-violated' });
    return problem.rule;
  }

  /** Sends commands at once, and counts the answers by `ok` or the problem's code. */
  async race(commands) {
    const counts = {};
    for (const { body } of await Promise.all(commands.map(([name, input]) => this.attempt(name, input)))) {
      counts[body.code ?? 'ok'] = (counts[body.code ?? 'ok'] ?? 0) + 1;
    }
    return counts;
  }

  async read(path, query?) {
    return bodyOfSuccess(await this.call('GET', path, { query }));
  }

  async problemAt(path, query?) {
    return (await this.call('GET', path, { query })).body;
  }

  get(ref, query?) {
    return this.read(pathOf(ref), query);
  }

  async all(path, query = {}) {
    const items = [];
    let cursor = null;
    do {
      const page = await this.read(path, { ...query, cursor });
      items.push(...page.items);
      cursor = page.next;
    } while (cursor);
    return items;
  }

  list(type, query?) {
    return this.all(`/v1/data/${type}`, query);
  }

  history(ref, query?) {
    return this.all(`${pathOf(ref)}/_history`, query);
  }

  async head() {
    return (await this.read('/v1/events', { limit: 1 })).head;
  }

  async events() {
    const events = [];
    for (let head = 1; events.length < head;) {
      const page = await this.read('/v1/events', { after: events.length, limit: 1000 });
      events.push(...page.items);
      head = page.head;
    }
    return events;
  }

  async issueKey(body) {
    const { id, key } = bodyOfSuccess(await this.call('POST', '/v1/keys', { body }));
    return Object.assign(new Api(this.url, key, body.tenant ?? this.tenant), { keyId: id });
  }

  newTenant() {
    return this.issueKey({ tenant: randomUUID(), roles: ['admin'] });
  }
}

function bodyOfSuccess({ status, body }) {
  if (status !== 200) throw new Error(`Expected 200, got ${status}: ${JSON.stringify(body)}`);
  return body;
}
