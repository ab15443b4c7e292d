import { generateKeyPairSync } from 'node:crypto';
import { createRemoteJWKSet, decodeJwt, decodeProtectedHeader, jwtVerify } from 'jose';
import * as openid from 'openid-client';
import { describe, expect, test } from 'vitest';
import { TOKEN_DEFECTS } from '#contracts/schemas/control.js';
import { asSdk, bearer, check, emulator, GRANTED, post, send, warningKinds } from './emulator.js';
import { folder } from './files.js';

const policy = {
  organizations: { acme: { policyVersion: 7 } },
  clients: {
    billing: { secret: 'p+ss:w%rd', organization: 'acme', scopes: ['read', 'write'] },
    other: { secret: 'x' },
    root: { secret: 'x', nextSecret: 'y', scopes: ['*'] },
  },
  grants: ['service:billing', 'user:ada'].map((subject) => ({
    subject,
    permission: 'iam:decisions.check',
  })),
};
const basic = (pair) => ({ authorization: `Basic ${btoa(pair)}` });
const form = (pdp, path, body, headers = basic('billing:p+ss:w%rd')) =>
  send('POST', `${pdp.url}/oauth/${path}`, body, {
    'content-type': 'application/x-www-form-urlencoded',
    ...headers,
  });
const serviceToken = async (pdp, headers?) =>
  (await form(pdp, 'token', 'grant_type=client_credentials', headers)).json.access_token;

test('openid-client discovers the emulator and gets tokens that verify before and after a rotation', async () => {
  const pdp = await emulator({ policy });
  const client = await openid.discovery(
    new URL(pdp.url),
    'billing',
    undefined,
    openid.ClientSecretBasic('p+ss:w%rd'),
    {
      execute: [openid.allowInsecureRequests],
    },
  );
  const keys = createRemoteJWKSet(new URL(client.serverMetadata().jwks_uri), {
    cooldownDuration: 0,
  });
  const verify = async ({ access_token }) =>
    (await jwtVerify(access_token, keys, { issuer: pdp.url, audience: 'billing' })).payload;

  const before = await openid.clientCredentialsGrant(client, { scope: 'read' });
  expect(before.expires_in).toBe(900);
  expect(await verify(before)).toMatchObject({
    sub: 'billing',
    client_id: 'billing',
    scope: 'read',
    org: 'acme',
    policy_version: 7,
  });
  const { kid } = await pdp.rotateKeys();
  const after = await openid.clientCredentialsGrant(client);
  expect(decodeProtectedHeader(after.access_token).kid).toBe(kid);
  expect([(await verify(after)).scope, (await verify(before)).scope]).toEqual([
    'read write',
    'read',
  ]);

  expect(await openid.tokenIntrospection(client, after.access_token)).toMatchObject({
    active: true,
    sub: 'billing',
  });
  await openid.tokenRevocation(client, after.access_token);
  expect(await openid.tokenIntrospection(client, after.access_token)).toEqual({ active: false });
  const user = await pdp.mintToken({ subject: 'user:ada', aal: 'aal2' });
  expect(await openid.fetchUserInfo(client, user, 'ada')).toEqual({ sub: 'ada', acr: 'aal2' });
});

test('the JWKS holds the last two public keys and nothing private', async () => {
  const pdp = await emulator();
  const kids = [(await pdp.rotateKeys()).kid, (await pdp.rotateKeys()).kid].reverse();
  const coordinates = { x: expect.any(String), y: expect.any(String) };
  expect((await send('GET', pdp.jwksUri)).json.keys).toEqual(
    kids.map((kid) => ({ kid, kty: 'EC', crv: 'P-256', alg: 'ES256', use: 'sig', ...coordinates })),
  );
});

test.each([
  ['token', 'grant_type=client_credentials', basic('billing:wrong'), 401, 'invalid_client'],
  ['token', 'grant_type=client_credentials', basic('constructor:'), 401, 'invalid_client'],
  ['token', 'grant_type=client_credentials&client_id=billing', {}, 401, 'invalid_client'],
  ['token', 'grant_type=password', undefined, 400, 'unsupported_grant_type'],
  ['token', '', undefined, 400, 'invalid_request'],
  ['token', 'grant_type=client_credentials&scope=a&scope=b', undefined, 400, 'invalid_request'],
  ['token', 'grant_type=client_credentials&client_secret=x', undefined, 400, 'invalid_request'],
  ['client-secret', '', basic('root:wrong'), 401, 'invalid_client'],
  ['introspect', 'token=x', {}, 401, 'invalid_client'],
  ['revoke', 'token=x', {}, 401, 'invalid_client'],
])('/oauth/%s with %j and %j is %i %s', async (path, body, headers, status, error) => {
  const answer = await form(await emulator({ policy }), path, body, headers);
  expect(answer).toMatchObject({
    status,
    json: { error },
    headers: { 'cache-control': 'no-store' },
  });
  expect('www-authenticate' in answer.headers).toBe(status === 401);
});

test('the JWKS may be cached for five minutes', async () => {
  const { headers } = await send('GET', (await emulator()).jwksUri);
  expect(headers['cache-control']).toBe('public, max-age=300');
});

test.each([
  ['billing:p+ss:w%rd', '', '', 'read write', ['dropped-scope']],
  ['billing:p+ss:w%rd', 'read', 'read', 'read', []],
  ['billing:p+ss:w%rd', 'admin read *', 'read', 'read', ['dropped-scope']],
  ['other:x', 'read', '', 'read', ['dropped-scope']],
  ['other:x', '', '', '', []],
  ['root:x', 'a b', 'a b', 'a b', []],
  ['root:x', '', '', '', []],
])(
  '%s asking for %j gets %j in production, else %j',
  async (pair, asked, strict, lenient, kinds) => {
    async function scopeFrom(pdp) {
      const { json } = await form(
        pdp,
        'token',
        `grant_type=client_credentials&scope=${asked}`,
        basic(pair),
      );
      return decodeJwt(json.access_token).scope;
    }
    expect(await scopeFrom(await emulator({ policy, production: true }))).toBe(strict);
    const pdp = await emulator({ policy });
    expect([await scopeFrom(pdp), await warningKinds(pdp)]).toEqual([lenient, kinds]);
  },
);

describe.each([false, true])('with production %s', (production) => {
  const isActive = async (pdp, token, headers?) =>
    (await form(pdp, 'introspect', `token=${token}`, headers)).json.active;

  test('a client can introspect only its own tokens, and an absent one is inactive', async () => {
    const pdp = await emulator({ policy, production });
    const token = await serviceToken(pdp);
    const forOther = await pdp.mintToken({ subject: 'user:ada', audience: 'other' });
    expect(await isActive(pdp, token)).toBe(true);
    expect(await isActive(pdp, forOther, basic('other:x'))).toBe(true);
    expect(await isActive(pdp, forOther)).toBe(false);
    for (const body of ['', `token=${token}`]) {
      const answer = await form(pdp, 'introspect', body, basic('other:x'));
      expect([answer.status, answer.text]).toEqual([200, '{"active":false}']);
    }
  });

  test("revoking is always a 200, and leaves another client's token active", async () => {
    const pdp = await emulator({ policy, production });
    const tokens = [
      await serviceToken(pdp),
      await pdp.mintToken({ subject: 'user:ada', audience: 'billing' }),
    ];
    for (const token of ['', 'junk', ...tokens]) {
      expect((await form(pdp, 'revoke', token && `token=${token}`, basic('other:x'))).status).toBe(
        200,
      );
    }
    for (const token of tokens) expect(await isActive(pdp, token)).toBe(true);
  });

  test('a token minted for no client can be revoked only in the lenient mode', async () => {
    const pdp = await emulator({ policy, production });
    const token = await pdp.mintToken({ subject: 'user:ada' });
    await form(pdp, 'revoke', `token=${token}`);
    const { status } = await send('GET', `${pdp.url}/oidc/userinfo`, undefined, bearer(token));
    expect(status).toBe(production ? 200 : 401);
  });

  test('the 61st request to /oauth in a minute is over its own limit', async () => {
    const pdp = await emulator({ policy, production });
    for (let i = 0; i < 60; i += 1) expect((await form(pdp, 'revoke', '')).status).toBe(200);
    expect(await warningKinds(pdp)).toEqual([]);
    const { status, headers } = await form(pdp, 'introspect', '');
    const seen = [status, headers['x-ratelimit-limit'], await warningKinds(pdp)];
    expect(seen).toEqual(production ? [429, '60', []] : [200, undefined, ['rate-limit']]);
    expect((await check(pdp, GRANTED, asSdk())).status).toBe(200);
  });

  test('the API takes a client as user:ID, and as service:ID only in the lenient mode', async () => {
    async function callAs(subject) {
      const grants = [{ subject, permission: 'iam:decisions.check' }];
      const permissions = { [GRANTED.permission]: {} };
      const pdp = await emulator({
        policy: { grants, permissions },
        production,
        verifyTokens: true,
      });
      const { status } = await check(pdp, GRANTED, asSdk(await serviceToken(pdp)));
      return [status, ...(await warningKinds(pdp))];
    }
    expect(await callAs('user:billing')).toEqual([200]);
    expect(await callAs('service:billing')).toEqual(production ? [403] : [200, 'forbidden-caller']);
  });
});

test('a client gets its next secret with the current one, and both work', async () => {
  const pdp = await emulator({ policy });
  const next = async (pair) =>
    (await send('POST', `${pdp.url}/oauth/client-secret`, undefined, basic(pair))).json;
  expect(await next('root:x')).toEqual({ rotated: true, client_secret: 'y' });
  expect([await next('root:y'), await next('other:x')]).toEqual([
    { rotated: false },
    { rotated: false },
  ]);
  expect(decodeJwt(await serviceToken(pdp, basic('root:y'))).sub).toBe('root');
});

test.each(['oidc', 'oauth2'])(
  'a sandbox is discovered the %s way, and its tokens then name it',
  async (algorithm) => {
    const sandbox = await (await emulator({ policy, verifyTokens: true })).createSandbox();
    const options = { algorithm, execute: [openid.allowInsecureRequests] };
    const client = await openid.discovery(
      new URL(sandbox.url),
      'billing',
      'p+ss:w%rd',
      undefined,
      options,
    );
    await sandbox.reset();
    const tokens = [
      (await openid.clientCredentialsGrant(client)).access_token,
      await sandbox.mintToken({ subject: 'user:ada' }),
    ];
    for (const token of tokens) {
      expect(decodeJwt(token).iss).toBe(sandbox.url);
      expect((await check(sandbox, GRANTED, bearer(token))).status).toBe(200);
    }
  },
);

test('userinfo is for live user tokens', async () => {
  const pdp = await emulator({ policy });
  const token = await serviceToken(pdp);
  const userinfo = (headers) => send('GET', `${pdp.url}/oidc/userinfo`, undefined, headers);
  expect((await userinfo(bearer(token))).status).toBe(403);
  expect((await userinfo(bearer('junk'))).headers['www-authenticate']).toContain(
    'error="invalid_token"',
  );
  expect((await userinfo({})).headers['www-authenticate']).toBe('Bearer realm="pdpkit"');
});

test('with no clients listed any is accepted, and the issuer follows the address unless fixed', async () => {
  const from = { ...basic('any:thing'), host: '10.0.2.2:4010' };
  const sandbox = await (await emulator()).createSandbox();
  expect(decodeJwt(await serviceToken(sandbox, from)).iss).toBe('http://10.0.2.2:4010');
  expect(
    decodeJwt(await serviceToken(await emulator({ issuer: 'https://iam.test' }), from)).iss,
  ).toBe('https://iam.test');
});

describe('--verify-tokens', () => {
  const verifying = (options = {}) => emulator({ policy, verifyTokens: true, ...options });
  const status = async (pdp, token) => (await check(pdp, GRANTED, bearer(token))).status;

  test.each(TOKEN_DEFECTS)('refuses a token that is %s', async (defect) => {
    const pdp = await verifying({ adminAudience: 'pdpkit' });
    expect(await status(pdp, await pdp.mintToken({ subject: 'user:ada' }))).toBe(200);
    expect(await status(pdp, await pdp.mintToken({ subject: 'user:ada', defect }))).toBe(401);
  });

  test("demands the route's permission of the token's subject", async () => {
    const pdp = await verifying();
    const token = await serviceToken(pdp);
    expect([await status(pdp, token), (await check(pdp)).status]).toEqual([200, 401]);
    expect(await status(pdp, await pdp.mintToken({ subject: 'user:billing' }))).toBe(403);
    for (const path of ['decisions/explain', 'decisions/list-subjects', 'relations']) {
      expect((await post(pdp, path, GRANTED, bearer(token))).json.type).toBe(
        'https://iam/problems/forbidden',
      );
    }
  });

  test('accepts a revoked token with a warning, and refuses one that has expired on the clock', async () => {
    const pdp = await verifying();
    const [revoked, kept] = [await serviceToken(pdp), await serviceToken(pdp)];
    await form(pdp, 'revoke', `token=${revoked}`);
    await pdp.advanceClock('14m');
    expect([await status(pdp, kept), await status(pdp, revoked)]).toEqual([200, 200]);
    expect(await warningKinds(pdp)).toContain('revoked-token');
    await pdp.advanceClock('1m');
    expect(await status(pdp, kept)).toBe(401);
  });

  test('accepts its own tokens under an https issuer', async () => {
    const pdp = await verifying({ issuer: 'https://iam.test' });
    expect(await status(pdp, await serviceToken(pdp))).toBe(200);
  });

  test("replicas with one signing key accept each other's tokens", async () => {
    const encoding = {
      privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
      publicKeyEncoding: { type: 'spki', format: 'pem' },
    };
    const { privateKey, publicKey } = generateKeyPairSync('ec', {
      namedCurve: 'P-256',
      ...encoding,
    });
    const path = folder({ 'key.pem': privateKey, 'public.pem': publicKey });
    const token = await serviceToken(await verifying({ signingKey: path('key.pem') }));
    expect(await status(await verifying({ signingKey: path('key.pem') }), token)).toBe(200);
    expect(await status(await verifying(), token)).toBe(401);
    await expect(verifying({ signingKey: path('public.pem') })).rejects.toThrow(
      'not an unencrypted P-256 private key',
    );
  });
});
