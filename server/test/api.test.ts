import { Value } from '@sinclair/typebox/value';
import { describe, expect, test } from 'vitest';
import { CheckResponse, Problem } from '#contracts/schemas/laravel.js';
import { ada, bearer, check, emulator, GRANTED, outcome, post, send, STEP_UP } from './emulator.js';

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
    'access-control-request-headers': 'authorization,idempotency-key',
  });
  expect(preflight).toMatchObject({
    status: 204,
    headers: {
      'access-control-allow-origin': origin,
      'access-control-allow-headers': 'authorization,idempotency-key',
    },
  });
  const { status, headers } = await check(pdp, GRANTED, { origin, host: '10.0.2.2:4010' });
  expect([status, headers['access-control-allow-origin']]).toEqual([503, origin]);
  expect(headers['access-control-expose-headers']).toContain('Retry-After');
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

  test('a condition holds the tuple back, and a bad one is refused', async () => {
    const pdp = await emulator();
    const refused = await post(pdp, 'relations', { ...tuple, condition: { n: { like: 1 } } });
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

describe('--production', () => {
  test('demands a token, then an idempotency key', async () => {
    const pdp = await emulator({ production: true });
    expect((await check(pdp)).json).toMatchObject({
      status: 401,
      type: 'https://iam/problems/unauthorized',
    });
    expect((await check(pdp, GRANTED, bearer('t'))).status).toBe(422);
    expect(await outcome(pdp, GRANTED, proper)).toBe('granted');
    expect((await send('GET', `${pdp.baseUrl}/health`)).status).toBe(200);
  });

  test("replays a caller's key for the same request only, until the key expires", async () => {
    const pdp = await emulator({ production: true });
    const first = await check(pdp, GRANTED, proper);
    expect(first.headers['idempotency-replayed']).toBeUndefined();
    expect(await check(pdp, GRANTED, proper)).toMatchObject({
      text: first.text,
      headers: { 'idempotency-replayed': 'true' },
    });
    expect((await check(pdp, STEP_UP, proper)).status).toBe(422);
    expect((await post(pdp, 'decisions/explain', GRANTED, proper)).status).toBe(422);
    expect((await check(pdp, STEP_UP, { ...proper, ...bearer('other') })).status).toBe(200);
    await pdp.advanceClock('25h');
    expect((await check(pdp, STEP_UP, proper)).status).toBe(200);
  });

  test('answers 409 while the first is in flight, and never stores a 5xx', async () => {
    const pdp = await emulator({
      production: true,
      faults: [
        { fault: 'status-500', times: 1 },
        { fault: 'hold', times: 2 },
      ],
    });
    expect((await check(pdp, GRANTED, proper)).status).toBe(500);
    const held = check(pdp, GRANTED, proper);
    await pdp.waitForRequests(2);
    expect((await check(pdp, GRANTED, proper)).json).toMatchObject({
      status: 409,
      type: 'https://iam/problems/conflict',
    });
    await pdp.release();
    expect((await held).headers['idempotency-replayed']).toBeUndefined();
    expect((await check(pdp, GRANTED, proper)).text).toBe((await held).text);
  });

  test('allows each caller 120 requests a minute', async () => {
    const pdp = await emulator({ production: true });
    const ask = (token, key) =>
      check(pdp, GRANTED, { ...bearer(token), 'idempotency-key': `k${key}` });
    for (let i = 0; i < 120; i += 1) expect((await ask('a', i)).status).toBe(200);
    const refused = await ask('a', 120);
    expect(refused.status).toBe(429);
    expect(refused.headers['retry-after']).toMatch(/^([1-9]|[1-5]\d|60)$/);
    expect((await ask('b', 0)).status).toBe(200);
    await pdp.advanceClock('61s');
    expect((await ask('a', 120)).status).toBe(200);
  });
});
