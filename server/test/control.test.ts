import { readFileSync } from 'node:fs';
import { Value } from '@sinclair/typebox/value';
import { describe, expect, test } from 'vitest';
import { connectPdp } from '#contracts/index.js';
import { Status } from '#contracts/schemas/control.js';
import { startPdp } from '../src/index.js';
import {
  bearer,
  check,
  control,
  emulator,
  GRANTED,
  outcome,
  post,
  send,
  SHOP,
} from './emulator.js';

test('a policy can be read, replaced and reset, with its versions as written', async () => {
  const pdp = await emulator();
  const original = await pdp.getPolicy();
  await pdp.setPolicy({ organizations: { acme: { policyVersion: 2 } } });
  expect((await check(pdp, { ...GRANTED, organization: 'acme' })).json.data).toMatchObject({
    allowed: false,
    policy_version: 2,
  });
  await control(pdp, 'PUT', '/policy', readFileSync(SHOP), { 'content-type': 'application/yaml' });
  expect(await pdp.getPolicy()).toEqual(original);
  expect(Value.Check(Status, await pdp.status())).toBe(true);
});

test('a reset brings back the policy, rules, clock, relations and an empty journal', async () => {
  const pdp = await emulator({ seed: 5, faults: [{ fault: 'status-500', times: 1 }] });
  const before = await pdp.getPolicy();
  await check(pdp);
  await pdp.setPolicy({ faults: [], seed: 6 });
  await pdp.setStepUp(['*']);
  await pdp.advanceClock('1d');
  const tuple = { subject: { id: 'eve' }, relation: 'owner', object: { type: 'item', id: '1' } };
  await post(pdp, 'relations', tuple);
  await pdp.reset();
  expect(await pdp.journal()).toEqual({ entries: [], dropped: 0 });
  expect(await pdp.status()).toMatchObject({
    clock: { offsetMs: 0 },
    faults: { seed: 5 },
    stepUp: { permissions: [] },
  });
  expect(await pdp.getPolicy()).toEqual(before);
  expect((await check(pdp)).status).toBe(500);
  expect((await post(pdp, 'decisions/list-resources', tuple)).json.data.resources).toEqual([]);
});

test('the clock ends a validity window', async () => {
  const validUntil = new Date(Date.now() + 3_600_000).toISOString();
  const pdp = await emulator({
    policy: { grants: [{ subject: 'user:ada', permission: 'shop:item.view', validUntil }] },
  });
  expect(await outcome(pdp, GRANTED)).toBe('granted');
  await pdp.advanceClock('61m');
  expect(await outcome(pdp, GRANTED)).toBe('denied');
});

test.each([
  [
    'PUT',
    '/faults',
    { faults: [{ fault: 'close' }, { fault: 'rest' }] },
    /faults\[1\].fault.*Did you mean "reset"/,
  ],
  ['PUT', '/faults', { faults: [{ fault: 'reset', probabilty: 1 }] }, /Did you mean "probability"/],
  [
    'PUT',
    '/faults',
    { faults: [{ fault: 'reset', probability: 20 }] },
    /probability: expected a number from 0 to 1/,
  ],
  [
    'PUT',
    '/faults',
    { faults: [{ fault: 'reset', match: { outcome: 'grant' } }] },
    /Did you mean "granted"/,
  ],
  ['PUT', '/faults', { faults: [{ fault: 'status-200' }] }, /from 400 to 599/],
  [
    'PUT',
    '/faults',
    { faults: [{ latency: { min: 9, max: 1 } }] },
    /"min" must not be above "max"/,
  ],
  ['PUT', '/faults', { faults: [{ latency: { min: 1, p99: 9 } }] }, /or two percentiles/],
  [
    'PUT',
    '/faults',
    { faults: [{ fault: 'reset', during: { from: '2s', until: '1s' } }] },
    /window is empty/,
  ],
  ['PUT', '/faults', { faults: [{ times: 1 }] }, /needs a "fault", a "latency" or both/],
  ['PUT', '/faults', '{"faults": [],}', /not valid JSON/],
  ['PUT', '/policy', undefined, /no body/],
  ['PUT', '/policy', 'null', /expected a mapping/],
  ['PUT', '/policy', '{"grants":[],"grants":[]}', /duplicate key/],
  ['PUT', '/policy', { manifests: [SHOP] }, /only a policy file can name manifests/],
  ['POST', '/sandboxes', { policy: { manifests: [SHOP] } }, /policy.manifests: only a policy file/],
  ['POST', '/sandboxes', { policy: SHOP }, /policy: expected a mapping/],
  ['POST', '/sandboxes', { upstream: 'http://127.0.0.1:1' }, /unknown key "upstream"/],
  ['POST', '/sandboxes', { faults: [{ fault: 'hnag' }] }, /Did you mean "hang"/],
  ['POST', '/clock', { advance: '-5m' }, /advance: expected a duration/],
  ['POST', '/release', { match: { permision: 'x' } }, /Did you mean "permission"/],
  ['POST', '/tokens', { subject: 'user:ada', defect: 'expird' }, /Did you mean "expired"/],
  ['POST', '/tokens', { subject: 'user:' }, /subject: expected an id/],
  ['GET', '/journal?permision=x', undefined, /Did you mean "permission"/],
  ['GET', '/journal?limit=many', undefined, /limit: expected a whole number/],
])('%s %s with %j is refused, and changes nothing', async (method, path, body, detail) => {
  const pdp = await emulator({ fault: 'status-500' });
  const state = async () => {
    const status = await pdp.status();
    return { ...status, clock: status.clock.offsetMs };
  };
  const before = await state();
  const { status, json } = await control(pdp, method, path, body);
  expect([400, 422]).toContain(status);
  expect(json.detail).toMatch(detail);
  expect(await state()).toEqual(before);
});

describe('the guard', () => {
  test.each([
    [{ origin: 'https://evil.example' }, 403],
    [{ origin: 'null' }, 403],
    [{ origin: 'http://localhost.evil.example' }, 403],
    [{ origin: 'http://127.0.0.1.evil.example' }, 403],
    [{ host: 'evil.example', origin: 'http://evil.example' }, 403],
    [{ host: 'evil.example@localhost' }, 403],
    [{ host: '10.0.2.2:4010' }, 403],
    [{ origin: 'http://localhost:5173' }, 200],
    [{ host: '[::1]:4010' }, 200],
  ])('answers %j with %i, in a sandbox and under an escaped path too', async (headers, status) => {
    const pdp = await emulator({ fault: 'deny' });
    const sandbox = await pdp.createSandbox();
    for (const url of [`${pdp.url}/__pdp`, `${pdp.url}/%5F_pdp`, `${sandbox.url}/__pdp`]) {
      expect((await send('DELETE', `${url}/faults`, undefined, headers)).status).toBe(status);
    }
    expect((await pdp.getFaults()).faults).toHaveLength(status === 200 ? 0 : 1);
  });

  test("does not approve a foreign page's preflight", async () => {
    const headers = { origin: 'https://evil.example', 'access-control-request-method': 'PUT' };
    const answer = await control(await emulator(), 'OPTIONS', '/policy', undefined, headers);
    expect(answer.headers['access-control-allow-origin']).toBeUndefined();
  });

  test('asks for a generated token instead, beyond loopback', async () => {
    const pdp = await emulator({ host: '0.0.0.0' });
    expect(pdp.controlToken).toMatch(/^[0-9a-f]{32}$/);
    await expect(connectPdp(pdp.url).stats()).rejects.toMatchObject({ status: 401 });
    await expect(connectPdp(pdp.url, { controlToken: 'guess' }).stats()).rejects.toMatchObject({
      status: 401,
    });
    expect(
      (
        await control(pdp, 'GET', '/stats', undefined, {
          host: 'pdp:4010',
          ...bearer(pdp.controlToken),
        })
      ).status,
    ).toBe(200);
    expect(await outcome(await pdp.createSandbox(), GRANTED)).toBe('granted');
  });
});

test.each([
  [{ prot: 1 }, /unknown key "prot". Did you mean "port"/],
  [{ errorRate: 5 }, /errorRate: expected a share/],
  [
    { policy: { grants: [{ subject: 'user:a', permission: 'p', efect: 'deny' }] } },
    /Did you mean "effect"/,
  ],
  [{ policy: { permissions: new Map() } }, /plain data/],
  [{ policy: 'missing.yaml' }, /Cannot read missing.yaml/],
])('startPdp refuses %j', async (options, message) => {
  await expect(startPdp(options)).rejects.toThrow(message);
});

test('the client says so when no emulator is there', async () => {
  const pdp = await emulator();
  await pdp.close();
  await expect(pdp.stats()).rejects.toThrow(`No emulator answered at ${pdp.url}`);
  expect(() => connectPdp('localhost:4010')).toThrow('is not a URL');
});
