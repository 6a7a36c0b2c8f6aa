import { createSecretKey, generateKeyPairSync, randomBytes, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test } from '@jest/globals';
import { exportJWK } from 'jose';
import { readSettings } from '#runtime';
import { Api } from '../support/api.js';
import { anOrder, SetClock, times, until } from '../support/helpers.js';
import { startServer } from '../support/server.js';
import { configureTokens, ISSUER, newSigner, withToken } from '../support/tokens.js';

const ORIGIN = 'https://app.test';
const clock = new SetClock(Date.parse('2026-05-01T00:00:00Z'));
let api, server, second, operator, signer;

beforeAll(async () => {
  server = await startServer({ clock, corsOrigins: [ORIGIN] });
  second = await startServer({ clock, database: server.database });
  operator = server.operator;
  signer = await newSigner();
});
beforeEach(async () => {
  api = await operator.newTenant();
});
afterAll(() => Promise.all([server.stop(), second.stop()]));

const pass = (seconds) => (clock.time += seconds * 1000);
const secondsFromNow = (seconds) => clock.time / 1000 + seconds;
const timeIn = (seconds) => new Date(clock.time + seconds * 1000).toISOString();

const me = (client, headers?) => client.call('GET', '/v1/me', { headers });
const statusOf = async (client) => (await me(await client)).status;
const whoIs = async (client) => (await client).read('/v1/me');
const token = (claims?, by = signer, header?) => withToken(api, by, claims, header);
const configure = (settings?, of = api) => configureTokens(operator, of, { keys: [signer.jwk], ...settings });
const jwtPath = () => `/v1/tenants/${api.tenant}/jwt`;
const issue = (by, body) => by.call('POST', '/v1/keys', { body: { roles: [], ...body } });
const follow = ({ url, key }, headers?) =>
  fetch(`${url}/v1/events/stream`, { headers: { authorization: `Bearer ${key}`, ...headers } });

async function statusesOf(...clients) {
  const statuses = [];
  for (const client of clients) statuses.push(await statusOf(client));
  return statuses;
}

function newSecret(bytes = randomBytes(32)) {
  return { alg: 'HS256', key: createSecretKey(bytes), jwk: { kty: 'oct', k: bytes.toString('base64url') } };
}

describe('keys', () => {
  test('/v1/me names the tenant, the actor and the roles', async () => {
    const { tenant, keyId } = api;
    const member = await api.issueKey({ roles: ['editor'], actor: 'user/ada' });
    expect(await whoIs(member)).toEqual({ tenant, actor: 'user/ada', roles: ['editor'] });
    expect(await whoIs(api)).toEqual({ tenant, actor: `key/${keyId}`, roles: ['admin'] });
    expect((await me(api, { 'relata-actor': 'user/bo' })).body.actor).toBe('user/bo');
  });

  test('a key expires at its time in every process, and its stream ends', async () => {
    const key = await api.issueKey({ roles: ['admin'], expiresAt: timeIn(60) });
    const stream = await follow(key);
    pass(59);
    expect(await statusesOf(key, key.at(second))).toEqual([200, 200]);
    pass(1);
    expect(await statusesOf(key, key.at(second))).toEqual([401, 401]);
    expect(await stream.text()).toBe(':\n\n');
    expect((await issue(api, { expiresAt: timeIn(0) })).body.errors).toMatchObject([{ path: 'expiresAt' }]);
  });

  test('keys are listed in pages, without secrets', async () => {
    const expiring = await api.issueKey({ roles: ['a'], actor: 'user/ada', expiresAt: timeIn(9) });
    const revoked = await api.issueKey({ roles: [] });
    await api.call('DELETE', `/v1/keys/${revoked.keyId}`);
    const plain = {
      actor: null,
      issuedBy: api.keyId,
      rateLimit: null,
      createdAt: timeIn(0),
      expiresAt: null,
      revokedAt: null,
    };
    expect(await api.all('/v1/keys', { limit: 2 })).toEqual([
      { ...plain, id: api.keyId, roles: ['admin'], issuedBy: null },
      { ...plain, id: expiring.keyId, roles: ['a'], actor: 'user/ada', expiresAt: timeIn(9) },
      { ...plain, id: revoked.keyId, roles: [], revokedAt: timeIn(0) },
    ]);
    expect((await operator.read('/v1/keys', { tenant: api.tenant, limit: 1, count: true })).count).toBe(3);
    expect((await api.problemAt('/v1/keys', { tenant: 'default' })).code).toBe('forbidden');
    expect((await api.problemAt('/v1/keys', { cursor: 'x' })).code).toBe('invalid-query');
  });
});

describe('the token configuration', () => {
  test('is shown with its defaults and without secrets, and can be removed', async () => {
    const secret = newSecret();
    const { body } = await configure({ keys: [signer.jwk, { ...secret.jwk, kid: 's', note: secret.jwk.k }] });
    expect(body).toEqual({
      issuer: ISSUER,
      audience: api.tenant,
      jwksUrl: null,
      keys: [signer.jwk, { kty: 'oct', kid: 's' }],
      rolesClaim: 'roles',
      actorType: 'user',
      allowAdmin: false,
      rateLimit: null,
    });
    expect(await operator.read(jwtPath())).toEqual(body);
    expect(await statusesOf(token(), token({}, secret))).toEqual([200, 200]);
    const statusOn = async (method) => (await operator.call(method, jwtPath())).status;
    expect([await statusOn('DELETE'), await statusOn('DELETE'), await statusOn('GET')]).toEqual([204, 404, 404]);
    expect(await statusOf(token())).toBe(401);
  });

  test('is refused if it is unsafe or cannot work', async () => {
    const weak = generateKeyPairSync('rsa', { modulusLength: 1024 }).publicKey.export({ format: 'jwk' });
    const addresses = [
      'http://issuer.test/k',
      'http://127.0.0.1.issuer.test/',
      'https://a:b@issuer.test/',
      'ftp://localhost/',
      'keys',
    ];
    for (const [settings, path] of [
      [{ keys: null }, 'jwksUrl'],
      [{ jwksUrl: 'https://issuer.test/keys' }, 'jwksUrl'],
      ...addresses.map((jwksUrl) => [{ keys: null, jwksUrl }, 'jwksUrl']),
      [{ keys: [] }, 'keys'],
      [{ keys: [await exportJWK(signer.key)] }, 'keys.0.d'],
      [{ keys: [weak] }, 'keys.0'],
      [{ keys: [newSecret(randomBytes(31)).jwk] }, 'keys.0'],
      [{ keys: [{ ...signer.jwk, x: 'AAAA' }] }, 'keys.0'],
      [{ keys: [{ ...signer.jwk, alg: 'HS256' }] }, 'keys.0'],
      [{ actorType: 'key' }, 'actorType'],
      [{ actorType: 'key/a' }, 'actorType'],
      [{ rateLimit: { requests: 0, seconds: 1 } }, 'rateLimit.requests'],
    ]) {
      expect([settings, (await configure(settings)).body.errors]).toMatchObject([settings, [{ path }]]);
    }
    expect((await configure({}, { tenant: 'a%00' })).status).toBe(422);
    expect((await operator.problemAt(jwtPath())).code).toBe('not-found');
  });

  test('gives a pair of issuer and audience to one tenant, also in a race', async () => {
    const audience = randomUUID();
    const rivals = await Promise.all(times(6, () => configure({ audience }, { tenant: randomUUID() })));
    expect(rivals.map(({ status }) => status).sort()).toEqual([200, 409, 409, 409, 409, 409]);
    const repeats = await Promise.all(times(6, () => configure()));
    expect(repeats.map(({ status }) => status)).toEqual(times(6, () => 200));
  });

  test('changes at once here, and soon in other processes', async () => {
    const [next, old] = [await newSigner(), await token()];
    const fresh = await token({}, next);
    await configure();
    expect(await statusesOf(old, old.at(second), fresh, fresh.at(second))).toEqual([200, 200, 401, 401]);
    await configure({ keys: [next.jwk] });
    expect(await statusesOf(old, fresh)).toEqual([401, 200]);
    await until(async () => expect(await statusesOf(old.at(second), fresh.at(second))).toEqual([401, 200]));
  });
});

describe('a token', () => {
  beforeEach(() => configure());

  test.each(['RS256', 'PS384', 'ES384', 'ES512', 'EdDSA'])('may be signed with %s', async (alg) => {
    const own = await newSigner(alg);
    await configure({ keys: [signer.jwk, own.jwk] });
    expect(await statusesOf(token({}, own), token({}, own, { kid: undefined }))).toEqual([200, 200]);
  });

  test('finds its tenant by issuer and audience, and is refused if it fits several', async () => {
    const other = { tenant: randomUUID() };
    await configure({}, other);
    expect((await whoIs(token({ aud: ['elsewhere', api.tenant] }))).tenant).toBe(api.tenant);
    expect((await whoIs(token({ aud: other.tenant }))).tenant).toBe(other.tenant);
    expect(await statusOf(token({ aud: [api.tenant, other.tenant] }))).toBe(401);
  });

  test('is refused for any claim that is missing or wrong', async () => {
    const faults = {
      iss: [undefined, 'https://other.test', [ISSUER], '\0'],
      aud: [undefined, 'other', [], { $ne: '' }, '\0', [...times(32, String), api.tenant]],
      exp: [undefined, secondsFromNow(0), secondsFromNow(-60), '9999999999'],
      nbf: [secondsFromNow(6)],
      sub: [undefined, '', 7, 'a\nb', '\ud800', 'a'.repeat(129), 'key/operator', `key/${api.keyId}`],
    };
    for (const [claim, values] of Object.entries(faults)) {
      for (const value of values)
        expect([claim, value, await statusOf(token({ [claim]: value }))]).toEqual([claim, value, 401]);
    }
    expect(await statusOf(token({ nbf: secondsFromNow(5), exp: secondsFromNow(1) }))).toBe(200);
  });

  test("is refused unless one of its tenant's keys signed it", async () => {
    const stranger = await newSigner();
    const encode = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');
    const [header, claims, signature] = (await token()).key.split('.');
    const otherClaims = (await token({ sub: 'bo' })).key.split('.')[1];
    const texts = [
      `${encode({ alg: 'none' })}.${claims}.`,
      `${encode({ alg: { a: 1 }, kid: [] })}.${claims}.${signature}`,
      `${encode(null)}.${claims}.${signature}`,
      `${header}.${encode(null)}.${signature}`,
      `${header}.${otherClaims}.${signature}`,
      `${header}.${claims}.!`,
      'a.b.c',
    ];
    const refused = [
      ...texts.map((text) => new Api(api.url, text)),
      token({}, stranger, { kid: signer.kid, jwk: stranger.jwk }),
      token({}, newSecret(Buffer.from(JSON.stringify(signer.jwk))), { kid: signer.kid }),
    ];
    expect(await statusesOf(...refused)).toEqual(refused.map(() => 401));
  });

  test('acts as its sub, which gets a type unless it is a ref', async () => {
    const actors = () => Promise.all(['idp|7', 'service/shop'].map(async (sub) => (await whoIs(token({ sub }))).actor));
    expect(await actors()).toEqual(['user/idp|7', 'service/shop']);
    await configure({ actorType: 'customer' });
    expect(await actors()).toEqual(['customer/idp|7', 'service/shop']);
  });

  test.each([
    ['roles', { roles: ['a', 'b', 'a', 7, '', '\0', 'admin'] }, ['a', 'b']],
    ['scope', { scope: ' a  admin b', roles: ['c'] }, ['a', 'b']],
    ['realm_access.roles', { realm_access: { roles: ['a'] } }, ['a']],
    ['https://app.test/roles', { 'https://app.test/roles': ['a'] }, ['a']],
    ['https://app.test/claims.roles', { 'https://app.test/claims': { roles: 'a' } }, ['a']],
    ['a.b', { a: null }, []],
    ['roles', { roles: { a: true } }, []],
    ['constructor.name', {}, []],
  ])('has the roles at %s in %j', async (rolesClaim, claims, roles) => {
    await configure({ rolesClaim });
    expect((await whoIs(token(claims))).roles).toEqual(roles);
  });

  test('is an admin only where that is allowed, and even then never a key', async () => {
    const admin = await token({ roles: ['admin'] });
    expect((await admin.problemAt('/v1/keys')).code).toBe('forbidden');
    await configure({ allowAdmin: true });
    await admin.send('PlaceOrder', anOrder());
    await admin.send('PlaceOrder', anOrder(), { 'relata-actor': 'user/bo' });
    expect(await api.events()).toMatchObject([
      { actor: 'user/ada', via: null },
      { actor: 'user/bo', via: 'user/ada' },
    ]);
    expect((await me(admin, { 'relata-actor': 'key/operator' })).status).toBe(403);
    expect((await issue(admin)).status).toBe(403);
  });

  test('is not the operator, even as an admin of the tenant default', async () => {
    await configure({ allowAdmin: true }, operator);
    const admin = await withToken(operator, signer, { roles: 'admin' });
    expect([(await whoIs(admin)).roles, (await admin.problemAt(jwtPath())).code]).toEqual([['admin'], 'forbidden']);
  });

  test('ends its event stream when it expires', async () => {
    await configure({ allowAdmin: true });
    const stream = await follow(await token({ roles: 'admin', exp: secondsFromNow(60) }));
    pass(60);
    await api.send('PlaceOrder', anOrder());
    expect(await stream.text()).toBe(':\n\n');
  });
});

describe('a JWKS address', () => {
  let provider, jwksUrl, asked, answer;
  const offer = (...signers) =>
    (answer = (response) => response.end(JSON.stringify({ keys: signers.map(({ jwk }) => jwk) })));

  beforeEach(async () => {
    asked = [];
    offer(signer);
    provider = createServer(({ url }, response) => (asked.push(url), answer(response))).listen(0, '127.0.0.1');
    await once(provider, 'listening');
    jwksUrl = `http://127.0.0.1:${provider.address().port}/${api.tenant}`;
    await configure({ keys: null, jwksUrl });
  });
  afterEach(() => provider.close().closeAllConnections());

  test('is asked once, and no address in a token ever', async () => {
    const stranger = await newSigner();
    expect(await Promise.all(times(5, () => statusOf(token())))).toEqual(times(5, () => 200));
    await configure({ keys: null, jwksUrl, rolesClaim: 'scope' });
    const pointing = token({}, stranger, { jku: `${jwksUrl}/jku`, x5u: `${jwksUrl}/x5u` });
    expect(await statusesOf(pointing, token({ iss: `${jwksUrl}/iss` }), token())).toEqual([401, 401, 200]);
    expect(asked).toEqual([`/${api.tenant}`]);
  });

  test('may hold several keys, but no shared secret counts', async () => {
    const [next, secret] = [await newSigner(), newSecret()];
    offer(signer, next, secret);
    expect(await statusesOf(token(), token({}, next, { kid: undefined }), token({}, secret))).toEqual([200, 200, 401]);
  });

  test.each([
    ['an error', (response) => response.writeHead(500).end()],
    ['a redirect', (response) => response.writeHead(302, { location: '/moved' }).end()],
    ['no JSON', (response) => response.end('<html>')],
    ['no key set', (response) => response.end('{}')],
    ['too much', (response) => response.end(`{"keys":[]${' '.repeat(2 ** 20)}}`)],
    ['a broken connection', (response) => response.destroy()],
    ['silence', () => undefined],
  ])('that answers with %s gives 503, and is asked again after a pause', async (_, fault) => {
    answer = fault;
    const { status, headers } = await me(await token());
    expect([status, headers.get('retry-after')]).toEqual([503, '1']);
    offer(signer);
    expect([await statusOf(token()), asked.length]).toEqual([503, 1]);
    pass(1);
    expect(await statusOf(token())).toBe(200);
  });
});

describe('rate limits', () => {
  const rateLimit = { requests: 2, seconds: 60 };
  const limitedKey = (limit = rateLimit) =>
    operator.issueKey({ tenant: api.tenant, roles: ['admin'], rateLimit: limit });
  const setLimit = async (by, { keyId }, limit) =>
    (await by.call('PATCH', `/v1/keys/${keyId}`, { body: { rateLimit: limit } })).status;

  test('admit exactly so many racing commands, and one more after Retry-After', async () => {
    const key = await limitedKey({ requests: 7, seconds: 60 });
    expect(await key.race(times(20, () => ['PlaceOrder', anOrder()]))).toEqual({ ok: 7, 'rate-limited': 13 });
    expect(await api.head()).toBe(7);
    const { status, headers } = await me(key);
    expect([status, headers.get('retry-after')]).toEqual([429, '9']);
    pass(8);
    expect(await statusOf(key)).toBe(429);
    pass(1);
    expect(await statusesOf(key, key, key.at(second))).toEqual([200, 429, 200]);
  });

  test('save up no more than the limit, and survive a clock that falls', async () => {
    const key = await limitedKey();
    await me(key);
    pass(-3600);
    expect(await statusesOf(key, key)).toEqual([200, 429]);
    pass(7200);
    expect(await statusesOf(key, key, key)).toEqual([200, 200, 429]);
  });

  test('are set, changed and lifted by the operator alone', async () => {
    expect([(await issue(api, { rateLimit })).status, await setLimit(api, api, null)]).toEqual([403, 403]);
    expect([await setLimit(operator, { keyId: 'x' }, null), await setLimit(operator, api, {})]).toEqual([404, 422]);
    await me(api.at(second));
    expect(await setLimit(operator, api, rateLimit)).toBe(204);
    expect(await operator.all('/v1/keys', { tenant: api.tenant })).toMatchObject([{ rateLimit }]);
    expect(await statusesOf(api, api, api)).toEqual([200, 200, 429]);
    await until(async () => expect(await statusOf(api.at(second))).toBe(429));
    await setLimit(operator, api, null);
    expect(await statusesOf(api, api, api)).toEqual([200, 200, 200]);
  });

  test('are shared with all keys that descend from a key, even earlier ones and after its revocation', async () => {
    const child = await api.issueKey({ roles: ['admin'] });
    const grandchild = await child.issueKey({ roles: ['admin'] });
    const last = await grandchild.issueKey({ roles: [], actor: 'user/ada' });
    await setLimit(operator, last, { requests: 100, seconds: 1 });
    await setLimit(operator, child, rateLimit);
    expect(await statusesOf(last, child, grandchild, last, api)).toEqual([200, 200, 429, 429, 200]);
    await api.call('DELETE', `/v1/keys/${child.keyId}`);
    await setLimit(operator, last, null);
    expect(await statusOf(last)).toBe(429);
  });

  test("charge an issuer nothing for a request that the key's own limit refuses", async () => {
    const parent = await limitedKey({ requests: 3, seconds: 60 });
    const child = await parent.issueKey({ roles: [] });
    await setLimit(operator, child, { requests: 1, seconds: 60 });
    expect(await statusesOf(child, child, child, parent, parent)).toEqual([200, 429, 429, 200, 429]);
  });

  test("count a tenant's tokens by actor", async () => {
    const other = await operator.newTenant();
    await Promise.all([configure({ rateLimit }), configure({ rateLimit }, other)]);
    const ada = [token(), token({ sub: 'user/ada' }), token({ jti: 'another' })];
    expect(await statusesOf(...ada, token({ sub: 'bo' }), withToken(other, signer))).toEqual([200, 200, 429, 200, 200]);
  });

  test('count an event stream once', async () => {
    const key = await limitedKey();
    const stream = await follow(key);
    await api.send('PlaceOrder', anOrder());
    let text = '';
    for await (const chunk of stream.body) if ((text += Buffer.from(chunk)).includes('id: 1')) break;
    expect([text.includes('id: 1'), await statusOf(key)]).toEqual([true, 200]);
  });
});

describe('CORS', () => {
  const allowed = ({ headers }) => headers.get('access-control-allow-origin');
  const preflight = (client, origin = ORIGIN) =>
    client.call('OPTIONS', '/v1/commands/Like', {
      headers: { authorization: '', origin, 'access-control-request-method': 'POST' },
    });

  test('is off by default, and for other origins', async () => {
    const [off, origin] = [api.at(second), 'https://other.test'];
    const answers = [preflight(off), me(off, { origin: ORIGIN }), preflight(api, origin), me(api, { origin })];
    expect((await Promise.all(answers)).map(allowed)).toEqual([null, null, null, null]);
  });

  test('allows every documented method and header, without a key', async () => {
    const answer = await preflight(api);
    expect([answer.status, allowed(answer)]).toEqual([204, ORIGIN]);
    const listIn = (name) => answer.headers.get(name).toLowerCase().split(', ');
    const operations = Object.values((await api.read('/openapi.json')).paths).flatMap(Object.entries);
    const headers = operations.flatMap(([, { parameters }]) => parameters.filter((one) => one.in === 'header'));
    expect(listIn('access-control-allow-methods')).toEqual(
      expect.arrayContaining(operations.map(([method]) => method)),
    );
    expect(listIn('access-control-allow-headers')).toEqual(
      expect.arrayContaining(['authorization', 'content-type', ...headers.map(({ name }) => name.toLowerCase())]),
    );
  });

  test('covers refusals and the event stream', async () => {
    const headers = { origin: ORIGIN };
    const limited = await operator.issueKey({ roles: [], rateLimit: { requests: 1, seconds: 9 } });
    const answers = [
      await me(limited, headers),
      await me(limited, headers),
      await me(new Api(api.url, 'wrong'), headers),
      await api.call('GET', '/nowhere', { headers }),
      await api.call('GET', '/v1/data/order/%zz', { headers }),
      await api.attempt('PlaceOrder', {}, headers),
      await follow(api, headers),
    ];
    await answers.at(-1).body.cancel();
    expect(answers.map((answer) => [answer.status, allowed(answer), answer.headers.get('vary')])).toEqual(
      [200, 429, 401, 404, 400, 422, 200].map((status) => [status, ORIGIN, 'Origin']),
    );
    expect(answers[1].headers.get('access-control-expose-headers')).toContain('retry-after');
  });

  test('is set by a list of origins, or *', () => {
    const originsIn = (text) => readSettings({ RELATA_CORS_ORIGINS: text }).corsOrigins;
    expect(['', '*', `${ORIGIN}, http://localhost:5173`].map(originsIn)).toEqual([
      [],
      ['*'],
      [ORIGIN, 'http://localhost:5173'],
    ]);
    for (const text of ['app.test', `${ORIGIN}/`, 'https://*.app.test', `*,${ORIGIN}`, 'null']) {
      expect(() => originsIn(text)).toThrow('RELATA_CORS_ORIGINS');
    }
  });
});
