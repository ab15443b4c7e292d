import { describe, expect, test } from 'vitest';
import { describeQuery } from '../src/dialects/describe-query.js';
import { Planner } from '../src/faults/planner.js';
import { builtInScenarios } from '../src/faults/scenarios.js';
import { ada, check, DENIED, emulator, GRANTED, post, send, STEP_UP } from './emulator.js';

const facts = (n = 0) => ({
  route: 'check',
  outcome: 'granted',
  query: describeQuery({ permission: `p${n}` }),
});
const planner = (faults, seed = 1, clock = Date) => new Planner({ seed, faults }, clock);
const plans = (rules, count) => Array.from({ length: count }, (_, n) => rules.plan(facts(n % 100)));
const faults = (rules, count) => plans(planner(rules), count).map((plan) => plan?.fault.name);

test('probability 0 never fires in 10,000 requests, 1 always does, and 0.3 about that often', () => {
  const fired = (probability) =>
    faults([{ probability, fault: 'reset' }], 10_000).filter(Boolean).length;
  expect([fired(0), fired(1)]).toEqual([0, 10_000]);
  expect(fired(0.3) / 10_000).toBeCloseTo(0.3, 1);
});

test('after and times pick out requests by their count', () => {
  expect(faults([{ fault: 'hang', after: 3, times: 1 }], 5)).toEqual([
    undefined,
    undefined,
    undefined,
    'hang',
    undefined,
  ]);
});

test('latencies add up, and the first fault applies', () => {
  const rules = planner([
    { latency: 5 },
    { latency: '1s', fault: 'close' },
    { latency: '20ms', fault: 'reset' },
  ]);
  expect(rules.plan(facts())).toMatchObject({ latencyMs: 1025, fault: { name: 'close' } });
});

test('a window is measured from when the rules were set, and repeats', () => {
  let now = 5000;
  const rules = planner(
    [{ fault: 'reset', during: { from: '10s', until: '20s', every: '1m' } }],
    1,
    { now: () => now },
  );
  const isOpenAt = (ms) => {
    now = 5000 + ms;
    return rules.plan(facts()) !== undefined;
  };
  expect([9999, 10_000, 19_999, 20_000, 70_000, 80_000].map(isOpenAt)).toEqual([
    false,
    true,
    true,
    false,
    true,
    false,
  ]);
});

describe('sampled latencies', () => {
  test.each([
    [
      { p50: '80ms', p99: '2s' },
      { 0.5: 80, 0.99: 2000 },
    ],
    ['p95=500ms, p25=100', { 0.25: 100, 0.95: 500 }],
    [
      { min: '50ms', max: '400ms' },
      { 0: 50, 0.5: 225, 0.9999: 400 },
    ],
    ['1s..2s', { 0: 1000, 0.25: 1250, 0.9999: 2000 }],
    ['1m30s', { 0: 90_000, 0.9999: 90_000 }],
  ])('of %j have the percentiles asked for', (latency, wanted) => {
    const samples = Float64Array.from(
      plans(planner([{ latency }]), 40_000),
      (plan) => plan.latencyMs,
    ).sort();
    for (const [share, ms] of Object.entries(wanted)) {
      expect(Math.abs(samples[Math.floor(share * samples.length)] / ms - 1)).toBeLessThan(0.06);
    }
  });
});

test('with one seed, 500 queries meet the same fates in any order, and another seed gives others', async () => {
  const root = await emulator();
  const ids = Array.from({ length: 500 }, (_, n) => n);
  async function fates(seed, order) {
    const rules = [
      { probability: 0.3, fault: 'status-503' },
      { probability: 0.5, fault: 'status-500', latency: '0..5' },
    ];
    const pdp = await root.createSandbox({ seed, faults: rules });
    await Promise.all(order.map((n) => check(pdp, { ...GRANTED, context: { n } })));
    const { entries } = await pdp.journal();
    return Object.fromEntries(
      entries.map(({ query, status, latencyMs }) => [query.context.n, [status, latencyMs]]),
    );
  }
  const first = await fates(42, ids);
  expect(new Set(Object.values(first).map(([status]) => status))).toEqual(new Set([200, 500, 503]));
  expect(await fates(42, ids.map((n) => (n * 7) % 500).reverse())).toEqual(first);
  expect(await fates(43, ids)).not.toEqual(first);
});

test.each([
  [{ permission: 'shop:*.vi?w' }, [500, 200, 500]],
  [{ permission: 'shop:item' }, [200, 200, 200]],
  [{ subject: 'user:ada', outcome: 'step-up' }, [200, 500, 200]],
  [{ outcome: 'denied' }, [200, 200, 500]],
  [{ resource: '*' }, [500, 200, 200]],
  [{ organization: 'ac*' }, [500, 200, 200]],
  [{ route: 'list' }, [200, 200, 200]],
])('the match %j selects its requests', async (match, statuses) => {
  const pdp = await emulator({ faults: [{ match, fault: 'status-500' }] });
  const queries = [{ ...GRANTED, resource: 'item:a/b', organization: 'acme' }, STEP_UP, DENIED];
  expect(await Promise.all(queries.map(async (query) => (await check(pdp, query)).status))).toEqual(
    statuses,
  );
});

test('without a route, a rule touches decisions only', async () => {
  const pdp = await emulator({ fault: 'status-500' });
  const statuses = async () =>
    (
      await Promise.all([
        post(pdp, 'decisions/list-resources', { subject: ada, relation: 'viewer' }),
        send('GET', `${pdp.baseUrl}/ready`),
        send('GET', pdp.jwksUri),
        send('POST', pdp.tokenUrl),
      ])
    ).map(({ status }) => status);
  expect(await statuses()).toEqual([500, 200, 200, 401]);
  await pdp.setFaults(
    ['health', 'jwks', 'token'].map((route) => ({ match: { route }, fault: 'status-503' })),
  );
  expect(await statuses()).toEqual([200, 503, 503, 503]);
});

test('the clock moves a window, and setting the rules restarts it', async () => {
  const rules = [{ fault: 'status-500', during: { from: '1h' } }];
  const pdp = await emulator({ faults: rules });
  await pdp.advanceClock('1h');
  expect((await check(pdp)).status).toBe(500);
  await pdp.setFaults(rules);
  expect((await check(pdp)).status).toBe(200);
});

test('the two headers take the place of the rules, and a bad one is refused', async () => {
  const pdp = await emulator({ faults: [{ fault: 'status-500', latency: '1h' }] });
  expect((await check(pdp, GRANTED, { 'x-pdp-fault': 'status-404' })).status).toBe(404);
  expect((await check(pdp, GRANTED, { 'x-pdp-fault': 'none' })).status).toBe(200);
  expect((await check(pdp, GRANTED, { 'x-pdp-latency': '5ms' })).status).toBe(200);
  expect((await pdp.journal()).entries.map(({ latencyMs }) => latencyMs)).toEqual([0, 0, 5]);
  expect((await check(pdp, GRANTED, { 'x-pdp-fault': 'rest' })).json).toMatchObject({
    status: 400,
    detail: expect.stringMatching(/X-Pdp-Fault.*Did you mean "reset"/),
  });
  expect((await check(pdp, GRANTED, { 'x-pdp-latency': 'soon' })).status).toBe(400);
});

test('the eight built-in scenarios load', async () => {
  const names = [
    'brownout',
    'captive-portal',
    'flaky',
    'flapping',
    'long-tail',
    'outage',
    'rate-limited',
    'slow-network',
  ];
  expect(builtInScenarios()).toEqual(names);
  for (const scenario of names)
    expect((await (await emulator({ scenario })).getFaults()).faults).not.toEqual([]);
});

test('a list does not use up, or hide behind, a fault that needs a verdict', async () => {
  const faults = [
    { fault: 'deny', times: 1 },
    { fault: 'status-503', match: { route: 'list' } },
  ];
  const pdp = await emulator({ faults });
  expect(
    (await post(pdp, 'decisions/list-resources', { subject: ada, relation: 'a' })).status,
  ).toBe(503);
  expect((await check(pdp)).json.data.allowed).toBe(false);
});

test('delegated checks that differ only in their actors keep their fates in any order', async () => {
  const root = await emulator();
  async function fates(actors) {
    const pdp = await root.createSandbox({
      seed: 1,
      faults: [{ fault: 'status-503', probability: 0.5 }],
    });
    const statuses = {};
    for (const actor of actors) {
      statuses[actor] = (
        await post(pdp, 'decisions/check-delegated', { ...GRANTED, actors: [actor] })
      ).status;
    }
    return statuses;
  }
  const actors = Array.from({ length: 20 }, (_, n) => `agent:${n}`);
  expect(await fates(actors.toReversed())).toEqual(await fates(actors));
});
