import { gzipSync } from 'node:zlib';
import { Value } from '@sinclair/typebox/value';
import { describe, expect, test } from 'vitest';
import { CheckResponse, Problem } from '#contracts/schemas/laravel.js';
import { openApiDocument } from '#contracts/schemas/openapi.js';
import {
  ada,
  asSdk,
  warningKinds,
  bearer,
  check,
  emulator,
  GRANTED,
  outcome,
  post,
  send,
  STEP_UP,
} from './emulator.js';

const proper = { ...bearer('t'), 'idempotency-key': 'k' };

test("a verdict has exactly production's keys, and a fresh id", async () => {
  const pdp = await emulator();
  const [first, second] = [await check(pdp, STEP_UP), await check(pdp, STEP_UP)];
  expect(Value.Check(CheckResponse, first.json)).toBe(true);
  expect(first.json.data).toEqual({
    allowed: true,
    decision_id: expect.stringMatching(/^dec_[0-9A-HJKMNP-TV-Z]{26}$/),
    policy_version: 0,
    requires_step_up: true,
    required_aal: 'aal2',
    matched: [{ type: 'role', key: 'shop:manager' }],
    failed_conditions: [],
    explanation: [expect.stringContaining('shop:manager'), expect.stringContaining('Step-up')],
  });
  expect(second.json.data.decision_id).not.toBe(first.json.data.decision_id);
});

test.each([
  '',
  '{',
  'null',
  '[]',
  '"x"',
  Buffer.from('{"subject":{"id":"\xff"},"permission":"p"}', 'latin1'),
])('the body %j gets the 422 for subject', async (body) => {
  const { status, headers, json } = await check(await emulator(), body, {
    'correlation-id': 'c-1',
  });
  expect([status, headers['content-type']]).toEqual([422, 'application/problem+json']);
  expect(Value.Check(Problem, json)).toBe(true);
  expect(json).toMatchObject({ type: 'https://iam/problems/validation', correlation_id: 'c-1' });
  expect(Object.keys(json.errors)).toEqual(['subject']);
});

test('a body that is not JSON, or a malformed Content-Type, is named as the cause', async () => {
  const pdp = await emulator();
  await check(pdp, `\ufeff${JSON.stringify(GRANTED)}`, proper);
  expect((await pdp.journal()).entries[0].warnings).toMatchObject([{ kind: 'not-json' }]);
  const { json } = await check(pdp, GRANTED, { 'content-type': 'json' });
  expect(json).toMatchObject({
    status: 415,
    detail: expect.stringContaining('"json" is malformed'),
  });
});

test('a gzipped body is refused for its encoding, not for a missing field', async () => {
  const body = gzipSync(JSON.stringify(GRANTED));
  expect(await check(await emulator(), body, { 'content-encoding': 'gzip' })).toMatchObject({
    status: 415,
    headers: { 'accept-encoding': 'identity' },
    json: { detail: expect.stringContaining('Content-Encoding "gzip"') },
  });
});

test("the OpenAPI document takes the README's request, and not one without a permission", () => {
  const { paths, components } = openApiDocument('0');
  const { content } = paths['/api/iam/v1/decisions/check'].post.requestBody;
  const name = content['application/json'].schema.$ref.split('/').at(-1);
  expect(components.schemas[name].required).toEqual(['subject', 'permission']);
});

describe('strings with white space at an end', () => {
  const policy = {
    permissions: { read: {} },
    grants: [
      { subject: 'user:ada', permission: 'read' },
      { subject: 'user:ada', permission: 'read', resource: 'item:archive', effect: 'deny' },
      {
        subject: 'user:ada',
        permission: 'read',
        when: { tags: { '==': ['x', null] } },
        effect: 'deny',
      },
    ],
  };

  test.each([
    [{ resource: 'item:archive ' }, 'resource is "item:archive "'],
    [{ resource: { type: '\u00a0item', id: 'archive\n\u200b' } }, 'resource.type'],
    [{ context: { tags: ['x', ''] } }, 'context.tags[1] is "", which production reads as null'],
  ])('%j meets the deny in production, and is warned of otherwise', async (fields, message) => {
    const body = { subject: ada, permission: 'read', ...fields };
    const production = await emulator({ policy, production: true });
    expect(await outcome(production, body, asSdk())).toBe('denied');
    const lenient = await emulator({ policy });
    expect(await outcome(lenient, body, asSdk())).toBe('granted');
    expect((await lenient.journal()).entries[0].warnings).toEqual([
      { kind: 'untrimmed-string', message: expect.stringContaining(message) },
    ]);
  });

  test('production refuses a blank subject id, and keeps inner white space', async () => {
    const pdp = await emulator({ policy, production: true });
    const ask = (fields) => check(pdp, { subject: ada, permission: 'read', ...fields }, asSdk());
    expect((await ask({ subject: { id: '  ' } })).status).toBe(422);
    expect((await ask({ resource: 'item: archive' })).json.data.allowed).toBe(true);
  });
});

test('__proto__ in a request is ordinary data', async () => {
  const when = JSON.parse('{"__proto__":{"=":1}}');
  const pdp = await emulator({
    policy: { grants: [{ subject: 'user:ada', permission: 'p', when }] },
  });
  const ask = (context) =>
    outcome(pdp, `{"subject":{"id":"ada"},"permission":"p","context":${context}}`);
  expect([await ask('{"__proto__":1}'), await ask('{}')]).toEqual(['granted', 'denied']);
  expect((await check(pdp, `{"__proto__":${JSON.stringify(GRANTED)}}`)).status).toBe(422);
});

test('a wrong path or method gets a problem that points at the right one', async () => {
  const pdp = await emulator();
  expect((await post(pdp, 'decisions/chek', GRANTED)).json).toMatchObject({
    type: 'https://iam/problems/not-found',
    correlation_id: null,
    detail: expect.stringContaining('Did you mean /api/iam/v1/decisions/check?'),
  });
  expect(await send('GET', `${pdp.baseUrl}/decisions/check`)).toMatchObject({
    status: 405,
    headers: { allow: 'POST' },
  });
  expect((await send('GET', `${pdp.baseUrl}/%zz`)).json.status).toBe(400);
  expect((await send('GET', `${pdp.baseUrl}/health`)).json).toEqual({ status: 'ok' });
  expect((await send('GET', `${pdp.baseUrl}/ready`)).json).toEqual({ status: 'ready' });
});

test('a preflight succeeds, from any origin, while every decision fails', async () => {
  const pdp = await emulator({ fault: 'status-503', production: true });
  const origin = 'https://app.example';
  const preflight = await send('OPTIONS', `${pdp.baseUrl}/decisions/check`, undefined, {
    origin,
    'access-control-request-method': 'POST',
    'access-control-request-private-network': 'true',
    'access-control-request-headers': 'authorization,idempotency-key',
  });
  expect(preflight).toMatchObject({
    status: 204,
    headers: {
      'access-control-allow-origin': origin,
      'access-control-allow-private-network': 'true',
      'access-control-allow-headers': 'authorization,idempotency-key',
    },
  });
  const { status, headers } = await check(pdp, GRANTED, { origin, host: '10.0.2.2:4010' });
  expect([status, headers['access-control-allow-origin']]).toEqual([503, origin]);
  expect(headers['access-control-expose-headers'].split(', ')).toEqual(
    expect.arrayContaining(['Retry-After', 'X-RateLimit-Reset', 'X-Request-ID']),
  );
});

test.each([
  [GRANTED, {}, ['no-token', 'no-idempotency-key']],
  [{ ...GRANTED, context: [], resource: null }, proper, []],
  [{ ...GRANTED, resource: { type: 'item', id: 7 } }, proper, ['numeric-resource-id']],
  [{ ...GRANTED, currentAal: 'aal2' }, proper, ['misspelt-field'], '"current_aal"'],
  [{ ...GRANTED, organization: 7, context: 'x' }, proper, ['ignored-field', 'ignored-field']],
  [{ ...GRANTED, resource: { kind: 'item', id: '7' } }, proper, ['ignored-field'], 'has no type'],
  [{ ...GRANTED, actors: ['agent:a'] }, proper, ['ignored-field'], 'check-delegated'],
  [{ ...GRANTED, subject: { id: 'user:ada' } }, proper, ['repeated-type']],
  [GRANTED, { ...proper, 'content-type': 'Application/JSON' }, []],
  [{ ...GRANTED, current_aal: 'AAL2' }, proper, ['unknown-aal']],
  [
    { ...GRANTED, permission: 'shop:item.veiw' },
    proper,
    ['undeclared-permission'],
    '"shop:item.view"',
  ],
])('%j with %j is answered, with the warnings %j', async (body, headers, kinds, hint = '') => {
  const pdp = await emulator();
  expect((await check(pdp, body, headers)).status).toBe(200);
  const [{ warnings }] = (await pdp.journal()).entries;
  expect(warnings.map(({ kind }) => kind)).toEqual(kinds);
  expect(warnings[0]?.message ?? '').toContain(hint);
});

describe('relations', () => {
  const tuple = {
    subject: { type: 'user', id: 'cy' },
    relation: 'owner',
    object: { type: 'item', id: '9' },
  };
  const edit = { subject: tuple.subject, permission: 'shop:item.edit', resource: tuple.object };
  const revoke = async (pdp, body, headers?) =>
    (await send('DELETE', `${pdp.baseUrl}/relations`, body, headers)).json;

  test('a write permits until it is revoked, and writing twice is writing once', async () => {
    const pdp = await emulator();
    await post(pdp, 'relations', tuple);
    expect(await post(pdp, 'relations', tuple)).toMatchObject({
      status: 201,
      json: { data: tuple },
    });
    expect(await outcome(pdp, edit)).toBe('granted');
    expect(await revoke(pdp, tuple)).toEqual({ data: { revoked: true } });
    expect(await revoke(pdp, tuple)).toEqual({ data: { revoked: false } });
    expect(await outcome(pdp, edit)).toBe('denied');
  });

  test('writing a tuple again keeps its id, which no other tuple has', async () => {
    const pdp = await emulator();
    const acme = bearer(await pdp.mintToken({ subject: ada, organization: 'acme' }));
    const idOf = async (body, headers?) =>
      (await post(pdp, 'relations', body, headers)).json.data.id;
    const first = await idOf(tuple);
    expect(await idOf({ ...tuple, condition: { n: { '<': 5 } } })).toBe(first);
    const others = [await idOf(tuple, acme), await idOf({ ...tuple, relation: 'viewer' })];
    expect(new Set([first, ...others]).size).toBe(3);
  });

  test.each([{ n: { like: 1 } }, { n: 1 }, { n: {} }, { n: null }, { n: { in: 1 } }, { n: [] }])(
    'the senseless condition %j is accepted with a warning, and never holds',
    async (condition) => {
      const pdp = await emulator();
      expect((await post(pdp, 'relations', { ...tuple, condition }, proper)).status).toBe(201);
      expect(await warningKinds(pdp)).toEqual(['unusable-condition']);
      expect(await outcome(pdp, { ...edit, context: { n: 1 } })).toBe('denied');
    },
  );

  test('a relation over 255 bytes is refused in production, and warned of otherwise', async () => {
    const [long, longest] = ['é'.repeat(128), 'r'.repeat(255)];
    const [production, lenient] = [await emulator({ production: true }), await emulator()];
    const write = (pdp, relation) => post(pdp, 'relations', { ...tuple, relation }, asSdk());
    expect(Object.keys((await write(production, long)).json.errors)).toEqual(['relation']);
    expect((await write(production, longest)).status).toBe(201);
    expect((await write(lenient, long)).status).toBe(201);
    expect(await warningKinds(lenient)).toEqual(['long-relation']);
  });

  test('a condition holds the tuple back, and one that is no object is refused', async () => {
    const pdp = await emulator();
    const refused = await post(pdp, 'relations', { ...tuple, condition: 'n < 5' });
    expect(Object.keys(refused.json.errors)).toEqual(['condition']);
    await post(pdp, 'relations', { ...tuple, condition: { n: { '<': 5 } } });
    expect([await outcome(pdp, edit), await outcome(pdp, { ...edit, context: { n: 1 } })]).toEqual([
      'denied',
      'granted',
    ]);
  });

  test("writes and lists take the organization from the token's org claim", async () => {
    const pdp = await emulator();
    const acme = bearer(await pdp.mintToken({ subject: ada, organization: 'acme' }));
    await post(pdp, 'relations', tuple, acme);
    const list = async (headers) =>
      (await post(pdp, 'decisions/list-resources', tuple, headers)).json.data.resources;
    expect([await list(acme), await list(bearer('opaque'))]).toEqual([[tuple.object], []]);
    expect((await revoke(pdp, tuple)).data.revoked).toBe(false);
    expect(await outcome(pdp, { ...edit, organization: 'acme' })).toBe('granted');
  });
});
