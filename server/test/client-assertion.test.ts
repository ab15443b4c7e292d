import { generateKeyPairSync, randomUUID } from 'node:crypto';
import { decodeJwt, SignJWT, UnsecuredJWT } from 'jose';
import { expect, test } from 'vitest';
import { emulator, send } from './emulator.js';

const newPair = () => generateKeyPairSync('ec', { namedCurve: 'P-256' });
const { privateKey, publicKey } = newPair();
const pem = publicKey.export({ type: 'spki', format: 'pem' });
const clients = { billing: { publicKey: pem }, plain: { secret: 'x' } };

function claimsFor(pdp, changes = {}) {
  const exp = Math.floor(Date.now() / 1000) + 600;
  return { iss: 'billing', sub: 'billing', aud: pdp.tokenUrl, jti: randomUUID(), exp, ...changes };
}

const signed = (claims, key = privateKey) =>
  new SignJWT(claims).setProtectedHeader({ alg: 'ES256' }).sign(key);

function exchange(pdp, fields) {
  const form = new URLSearchParams({
    grant_type: 'client_credentials',
    client_assertion_type: 'urn:ietf:params:oauth:client-assertion-type:jwt-bearer',
    ...fields,
  });
  return send('POST', pdp.tokenUrl, String(form), {
    'content-type': 'application/x-www-form-urlencoded',
  });
}

test.each([
  ['PEM', pem],
  ['a JWK', publicKey.export({ format: 'jwk' })],
])('with its key as %s, a client trades an assertion for a token, once', async (_form, key) => {
  const root = await emulator({
    policy: { clients: { billing: { publicKey: key } } },
    production: true,
  });
  const pdp = await root.createSandbox();
  const fields = { client_assertion: await signed(claimsFor(pdp)) };
  await pdp.advanceClock('1h');
  const answers = await Promise.all([exchange(pdp, fields), exchange(pdp, fields)]);
  const [granted, refused] = answers.sort((a, b) => a.status - b.status);
  expect(decodeJwt(granted.json.access_token).sub).toBe('billing');
  expect(refused.json.error_description).toContain('was used before');
  await pdp.advanceClock('1h');
  expect((await exchange(pdp, fields)).status).toBe(401);
});

test.each([
  [{ aud: 'https://other.test/oauth/token' }, '"aud"'],
  [{ sub: 'plain' }, '"iss" and "sub"'],
  [{ iss: 'plain', sub: 'plain' }, 'no client "plain" with a publicKey'],
  [{ jti: undefined }, 'no "jti"'],
  [{ exp: undefined }, 'no "exp"'],
  [{ exp: 1 }, 'expired'],
  [{ nbf: 2 ** 33 }, 'not valid yet'],
])('an assertion with %j is refused', async (changes, reason) => {
  const pdp = await emulator({ policy: { clients } });
  expect(
    await exchange(pdp, { client_assertion: await signed(claimsFor(pdp, changes)) }),
  ).toMatchObject({
    status: 401,
    json: { error: 'invalid_client', error_description: expect.stringContaining(reason) },
  });
});

test('another key is refused, unless the policy has no clients', async () => {
  async function statusWith(policy) {
    const pdp = await emulator({ policy });
    const assertion = await signed(claimsFor(pdp), newPair().privateKey);
    return (await exchange(pdp, { client_assertion: assertion })).status;
  }
  expect([await statusWith({ clients }), await statusWith({})]).toEqual([401, 200]);
});

test('an assertion that is malformed or unsigned is refused even with no clients', async () => {
  const pdp = await emulator({ policy: {} });
  for (const assertion of ['', 'a.b.c', new UnsecuredJWT(claimsFor(pdp)).encode()]) {
    expect(
      (await exchange(pdp, { client_id: 'billing', client_assertion: assertion })).status,
    ).toBe(401);
  }
});

test('a client that has only a key cannot come in with an empty secret', async () => {
  const pdp = await emulator({ policy: { clients } });
  expect((await exchange(pdp, { client_id: 'billing', client_secret: '' })).status).toBe(401);
});

test.each([
  [{}, 'missing key "secret" or "publicKey"'],
  [{ publicKey: pem, nextSecret: 'y' }, '"secret" beside "nextSecret"'],
  [{ publicKey: 'key.pem' }, 'expected a P-256 public key'],
])('the client %j is a mistake in the policy', async (billing, message) => {
  await expect(emulator({ policy: { clients: { billing } } })).rejects.toThrow(message);
});
