import { describe, expect, test } from 'vitest';
import { decisionFromBody, deny, isGranted } from '../../src/index.js';
import { answeredBy, BASE_URL, VIEW } from '../rigs/doubles.js';

const GRANT = '{"allowed":true}';
const json = async () => JSON.parse(GRANT);

describe('decisionFromBody', () => {
  test('reads a whole verdict, and freezes all of it', () => {
    const matched = [{ type: 'role', key: 'shop:manager' }];
    const data = { allowed: true, decision_id: 'dec_1', policy_version: 7, matched };
    const stepUp = { requires_step_up: true, required_aal: 'aal2', explanation: ['why'] };
    const decision = decisionFromBody({ data: { ...data, ...stepUp } });
    expect(decision).toStrictEqual({
      allowed: true,
      decisionId: 'dec_1',
      policyVersion: 7,
      requiresStepUp: true,
      requiredAal: 'aal2',
      matched,
      explanation: ['why'],
    });
    expect(isGranted(decision)).toBe(false);
    const parts = [decision, decision.matched, decision.matched[0], decision.explanation];
    expect(parts.map(Object.isFrozen)).toEqual([true, true, true, true]);
    expect(Object.isFrozen(matched[0])).toBe(false);
  });

  test.each([
    { allowed: true },
    { allowed: true, decision_id: 1, policy_version: '7', matched: [1], explanation: 'why' },
  ])('falls back to defaults for %j', (body) => {
    expect(decisionFromBody(body)).toEqual({ ...deny(''), allowed: true, explanation: [] });
  });

  test.each([
    [undefined],
    [null],
    ['allowed'],
    [[{ allowed: true }]],
    [{}],
    [{ allowed: 1 }],
    [{ allowed: true, data: null }],
    [{ allowed: false, data: { allowed: true } }],
    [{ requires_step_up: true, data: { allowed: true } }],
    [{ data: { data: { allowed: true } } }],
    [{ allowed: true, requires_step_up: 0 }],
    [{ allowed: true, required_aal: 'aal2' }],
    [{ allowed: true, required_aal: 3 }],
  ])('refuses %j', (body) => {
    expect(decisionFromBody(body)).toStrictEqual(deny('invalid body'));
  });
});

describe('a response', () => {
  test.each([
    ['only ok and json', { ok: true, json }],
    ['only a status and text', { status: 200, text: async () => GRANT }],
    ['plain-object headers', { ok: true, status: 200, headers: {}, json }],
    ['text/plain', new Response(GRANT)],
    [
      'its URL spelled otherwise',
      { ok: true, url: 'HTTPS://IAM.test:443/api/iam/v1/decisions/check', json },
    ],
  ])('grants with %s', async (_name, response) => {
    expect(await answeredBy(() => response).client.can(VIEW)).toBe(true);
  });

  test.each([
    ['nothing', 'network', undefined],
    ['ok false', 'status', { ok: false, json }],
    ['no status at all', 'status', { json }],
    ['a json that rejects', 'malformed', { ok: true, json: async () => JSON.parse('{') }],
    ['another URL', 'status', { ok: true, url: `${BASE_URL}/elsewhere`, json }],
    ['the redirected flag', 'status', { ok: true, redirected: true, json }],
    ["a browser's opaque redirect", 'status', { type: 'opaqueredirect', status: 0, json }],
  ])('denies with %s, as %s', async (_name, reason, response) => {
    const { client, onError } = answeredBy(() => response);
    expect(await client.check(VIEW)).toEqual(deny('transport'));
    expect(onError.mock.calls).toMatchObject([[{ reason }]]);
  });

  test('of the wrong shape is an invalid body, and a status is reported', async () => {
    const { client, fetch, onError } = answeredBy(() => Response.json([]));
    expect(await client.check(VIEW)).toEqual(deny('invalid body'));
    fetch.mockResolvedValue(new Response(GRANT, { status: 401 }));
    await client.check(VIEW);
    expect(onError.mock.calls).toMatchObject([[{ reason: 'malformed' }], [{ status: 401 }]]);
  });

  test.each([
    ['streamed', (text) => new Response(text)],
    ['read as text', (text) => ({ status: 200, text: async () => text })],
  ])('%s may be 1 MB, counted in bytes, and no more', async (_name, respond) => {
    const text = `{"allowed":true,"pad":"${'é'.repeat(500_000)}"}`;
    const padded = (bytes) => text + ' '.repeat(bytes - Buffer.byteLength(text));
    expect(await answeredBy(() => respond(padded(2 ** 20))).client.can(VIEW)).toBe(true);
    expect(await answeredBy(() => respond(padded(2 ** 20 + 1))).client.can(VIEW)).toBe(false);
  });

  test('without end is given up at the limit, and its request aborted', async () => {
    const endless = new ReadableStream({ pull: (to) => to.enqueue(new Uint8Array(65_536)) });
    const { client, fetch, onError } = answeredBy(() => new Response(endless));
    expect(await client.can(VIEW)).toBe(false);
    expect(onError.mock.lastCall[0].message).toMatch('over 1 MB');
    expect(fetch.mock.lastCall[1].signal.aborted).toBe(true);
  });
});
