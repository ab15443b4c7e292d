import { exportJWK, generateKeyPair, SignJWT } from 'jose';
import { afterEach, expect, test, vi } from 'vitest';
import { TokenVerificationError } from '../../src/index.js';
import { createKeySets } from '../../src/tokens/key-sets.js';
import { answeredBy } from '../rigs/doubles.js';

const verify = { audience: 'shop' };
const IN_AN_HOUR = Math.floor(Date.now() / 1000) + 3600;

async function signer(kid) {
  const { privateKey, publicKey } = await generateKeyPair('ES256');
  return {
    jwk: { ...(await exportJWK(publicKey)), kid },
    sign: (claims = {}) =>
      new SignJWT({ sub: 'ada', iss: 'https://iam.test', aud: 'shop', exp: IN_AN_HOUR, ...claims })
        .setProtectedHeader({ alg: 'ES256', kid })
        .sign(privateKey),
  };
}

const [first, second] = await Promise.all([signer('first'), signer('second')]);
const serveKeys = () => Response.json({ keys: [first.jwk] });

async function reasonOf(verification) {
  const error = await verification.catch((thrown) => thrown);
  expect(error).toBeInstanceOf(TokenVerificationError);
  expect(error.name).toBe('TokenVerificationError');
  return error.reason;
}

afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllGlobals();
});

test("keys come from the base URL's origin, and are not sent the bearer token", async () => {
  const config = { verify, token: 'secret', baseUrl: 'https://IAM.test:443/api' };
  const { client, fetch } = answeredBy(serveKeys, config);
  expect(await client.verifyToken(await first.sign())).toMatchObject({ sub: 'ada' });
  expect(fetch.mock.lastCall[0]).toBe('https://iam.test/.well-known/jwks.json');
  expect(fetch.mock.lastCall[1].headers).toEqual({ Accept: 'application/json' });
});

test("a call's options go before the client's, unless they are undefined", async () => {
  const { client, fetch } = answeredBy(serveKeys, { verify });
  const options = { issuer: 'other', audience: ['a', 'b'], jwksUri: 'https://keys.test/k' };
  await client.verifyToken(await first.sign({ iss: 'other', aud: 'b' }), options);
  expect(fetch.mock.lastCall[0]).toBe(options.jwksUri);
  const unset = { audience: undefined, issuer: '' };
  expect(await reasonOf(client.verifyToken(await first.sign({ aud: 'b' }), unset))).toMatch('aud');
  expect(await reasonOf(client.verifyToken(await first.sign({ iss: 'x' }), unset))).toMatch('iss');
});

test.each([[undefined], [''], [[]], [['']]])('the audience %j is refused', async (audience) => {
  const { client, fetch } = answeredBy(serveKeys);
  const verification = client.verifyToken(await first.sign(), { audience });
  expect(await reasonOf(verification)).toMatch('audience is required');
  expect(fetch).not.toHaveBeenCalled();
});

test.each([
  ['', /empty token/],
  [undefined, /empty token/],
  ['not.a.token', /invalid/i],
])('the token %j is refused', async (token, reason) => {
  const { client } = answeredBy(serveKeys, { verify });
  expect(await reasonOf(client.verifyToken(token))).toMatch(reason);
});

test('keys are fetched once for concurrent calls, and kept for 10 minutes', async () => {
  vi.useFakeTimers({ toFake: ['Date'] });
  const { client, fetch } = answeredBy(serveKeys, { verify });
  const token = await first.sign();
  await Promise.all([client.verifyToken(token), client.verifyToken(token)]);
  vi.setSystemTime(Date.now() + 599_999);
  await client.verifyToken(token);
  expect(fetch).toHaveBeenCalledTimes(1);
  vi.setSystemTime(Date.now() + 1);
  await client.verifyToken(token);
  expect(fetch).toHaveBeenCalledTimes(2);
});

test('an unknown kid fetches once more, and a failure then keeps the known keys', async () => {
  const { client, fetch } = answeredBy(serveKeys, { verify });
  await client.verifyToken(await first.sign());
  expect(await reasonOf(client.verifyToken(await second.sign()))).toMatch('no applicable key');
  expect(fetch).toHaveBeenCalledTimes(2);
  fetch.mockResolvedValue(Response.json({ keys: 'none' }));
  expect(await reasonOf(client.verifyToken(await second.sign()))).toMatch('malformed jwks');
  expect(await client.verifyToken(await first.sign())).toMatchObject({ sub: 'ada' });
});

test('only the second fetch of the keys goes past the HTTP cache', async () => {
  const serve = (_url, { cache }) =>
    Response.json({ keys: cache === 'reload' ? [first.jwk, second.jwk] : [first.jwk] });
  const { client, fetch } = answeredBy(serve, { verify });
  expect(await client.verifyToken(await second.sign())).toMatchObject({ sub: 'ada' });
  expect(fetch.mock.calls.map(([, { cache }]) => cache)).toEqual([undefined, 'reload']);
});

test.each([undefined, null, 'never', 0])('a token whose exp is %s is refused', async (exp) => {
  const { client } = answeredBy(serveKeys, { verify });
  expect(await reasonOf(client.verifyToken(await first.sign({ exp })))).toMatch('"exp"');
});

test('an act claim is refused, whatever it holds', async () => {
  const { client } = answeredBy(serveKeys, { verify });
  expect(await reasonOf(client.verifyToken(await first.sign({ act: null })))).toMatch('"act"');
});

test('without WebCrypto the reason says so', async () => {
  const token = await first.sign();
  vi.stubGlobal('crypto', undefined);
  const { client } = answeredBy(serveKeys, { verify });
  expect(await reasonOf(client.verifyToken(token))).toMatch('WebCrypto');
});

test('invalidate does not call off the fetching of keys', async () => {
  const { client } = answeredBy(
    () => {
      queueMicrotask(() => client.invalidate());
      return serveKeys();
    },
    { verify },
  );
  expect(await client.verifyToken(await first.sign())).toMatchObject({ sub: 'ada' });
});

test('a reload of the keys does not join a fetch that the HTTP cache may answer', async () => {
  const pending = [];
  const keySets = createKeySets(({ cache }) => new Promise(() => pending.push(cache)));
  keySets.get('https://keys.test');
  keySets.reload('https://keys.test');
  keySets.reload('https://keys.test');
  expect(pending).toEqual([undefined, 'reload']);
});
