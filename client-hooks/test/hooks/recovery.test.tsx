import { describe, expect, test, vi } from 'vitest';
import { deny, useDecision } from '../../src/index.js';
import { answeredBy, answeredByHand, VIEW } from '../rigs/doubles.js';
import { MODES, mountHook } from '../rigs/stage.js';
import { fakeTime, mountTable } from '../rigs/table.js';

const pass = fakeTime();
const GRANT = { status: 200, json: async () => ({ allowed: true }) };
const useView = () => useDecision(VIEW);

function showPage(state) {
  vi.spyOn(document, 'visibilityState', 'get').mockReturnValue(state);
  document.dispatchEvent(new window.Event('visibilitychange'));
}
const WAKINGS = {
  'the device comes online': () => window.dispatchEvent(new window.Event('online')),
  'the page is shown again': () => showPage('visible'),
  'the app calls retryFailed': (client) => client.retryFailed(),
};

/** A PDP that is down until `pdp.isUp` is set, and notes when it is asked. */
function outage(config = {}) {
  const pdp = { isUp: false, times: [] };
  const start = Date.now();
  const rig = answeredBy(() => {
    pdp.times.push(Date.now() - start);
    return pdp.isUp ? GRANT : Promise.reject(new TypeError('fetch failed'));
  }, config);
  return { ...rig, pdp };
}

describe.each(MODES)('$mode', ({ strict }) => {
  const mount = (client, more = {}) => mountHook(useView, { client, ...more }, strict);

  test('a failure stays Denied, with no further render, until a grant comes', async () => {
    const { client, pdp } = outage();
    const view = mount(client);
    await pass(600_000);
    pdp.isUp = true;
    await pass(8000);
    expect(view.shapes()).toEqual(['loading', 'denied', 'granted']);
    expect(vi.getTimerCount()).toBe(0);
  });

  test.each([
    ['a denial', { allowed: false }],
    ['a step-up', { requires_step_up: true }],
  ])("the PDP's own word, %s, ends the asking", async (_name, fields) => {
    const { client, requests } = answeredByHand();
    mount(client);
    requests[0].fail();
    await pass(2000);
    requests[1].answer(fields);
    await pass(60_000);
    Object.values(WAKINGS).forEach((wake) => wake(client));
    expect(requests).toHaveLength(2);
  });

  test.each(Object.entries(WAKINGS))('it asks at once when %s', async (_name, wake) => {
    const { client, pdp } = outage();
    const view = mount(client);
    await pass(0);
    pdp.isUp = true;
    wake(client);
    wake(client);
    await pass(0);
    expect([view.now(), pdp.times]).toEqual(['granted', [0, 0]]);
  });

  test('with recover off, nothing asks again', async () => {
    const { client, pdp } = outage();
    mount(client, { recover: false });
    await pass(60_000);
    Object.values(WAKINGS).forEach((wake) => wake(client));
    expect(pdp.times).toEqual([0]);
  });

  test('after unmounting, no timer and no listener is left', async () => {
    const removals = vi.spyOn(window, 'removeEventListener');
    const { client, pdp } = outage();
    const [first, second] = [mount(client), mount(client)];
    await pass(0);
    first.unmount();
    await pass(0);
    expect(removals).not.toHaveBeenCalledWith('online', expect.anything());
    second.unmount();
    await pass(0);
    expect(removals).toHaveBeenCalledWith('online', expect.anything());
    expect([vi.getTimerCount(), pdp.times]).toEqual([0, [0]]);
  });
});

test.each([
  [0, [0, 1000, 3000, 7000, 11_000, 15_000, 19_000, 23_000]],
  [1, [0, 2000, 6000, 14_000, 22_000]],
])('the waits double up to a limit, with a jitter of %d', async (random, times) => {
  vi.spyOn(Math, 'random').mockReturnValue(random);
  const { client, pdp } = outage();
  mountHook(useView, { client });
  await pass(23_000);
  expect(pdp.times).toEqual(times);
});

test('50 rows send at most 200 requests in 10 s, at different moments', async () => {
  const { client, pdp } = outage();
  const table = mountTable(50, { client });
  await pass(10_000);
  expect(pdp.times.length).toBeLessThanOrEqual(200);
  expect(new Set(pdp.times).size).toBeGreaterThan(50);
  pdp.isUp = true;
  await pass(8000);
  expect(table.tally()).toEqual({ granted: 50 });
});

test('hooks with one query share each retry', async () => {
  const { client, pdp } = outage();
  const views = [1, 2, 3].map(() => mountHook(useView, { client }));
  await pass(0);
  pdp.isUp = true;
  await pass(2000);
  expect(views.map((view) => view.now())).toEqual(['granted', 'granted', 'granted']);
  expect(pdp.times).toHaveLength(2);
});

test('going to the background asks nothing', async () => {
  const { client, pdp } = outage();
  mountHook(useView, { client });
  await pass(0);
  showPage('hidden');
  expect(pdp.times).toEqual([0]);
});

test('an app whose timers stood still asks within a second of resuming, with no event', async () => {
  const { client, pdp } = outage();
  const view = mountHook(useView, { client });
  await pass(60_000);
  pdp.isUp = true;
  vi.setSystemTime(Date.now() + 8000);
  await pass(1000);
  expect(view.now()).toBe('granted');
});

test('the retry of a refresh does not settle for the grant in the cache', async () => {
  const { client, pdp } = outage({ cache: { ttlMs: 600_000 } });
  pdp.isUp = true;
  const view = mountHook(useView, { client });
  await pass(0);
  pdp.isUp = false;
  view.state().refresh();
  await pass(60_000);
  expect(view.now()).toBe('denied');
});

test('a grant that lapsed in an outage comes back as quickly as any other', async () => {
  const { client, pdp } = outage();
  pdp.isUp = true;
  const view = mountHook(useView, { client, maxAgeMs: 600_000 });
  await pass(0);
  pdp.isUp = false;
  await pass(610_000);
  pdp.isUp = true;
  await pass(8000);
  expect(view.shapes()).toEqual(['loading', 'granted', 'denied', 'granted']);
});

test('waking does not renew a grant that is in good health', async () => {
  const { client, pdp } = outage();
  pdp.isUp = true;
  mountHook(useView, { client, maxAgeMs: 600_000 });
  await pass(0);
  client.retryFailed();
  expect(pdp.times).toEqual([0]);
});

test.each([
  ['transport', true],
  ['no-subject', false],
  ['not on Sundays', false],
])("a stand-in's deny(%j) is asked again: %s", async (word, isRetried) => {
  const check = vi.fn(async () => deny(word));
  mountHook(useView, { client: { check } });
  await pass(2000);
  expect(check).toHaveBeenCalledTimes(isRetried ? 2 : 1);
});

test('the reason follows the latest failure', async () => {
  const { client, requests } = answeredByHand();
  const view = mountHook(useView, { client });
  requests[0].fail();
  await pass(2000);
  requests[1].refuse(500);
  await pass(0);
  expect(view.commits.map(({ state }) => state.reason)).toEqual([null, 'network', 'status']);
});

test('a query that a subclass makes invalid is not asked again', async () => {
  const { client, onError } = answeredBy();
  const check = (query) => client.check({ ...query, organization: 7 });
  mountHook(useView, { client: { check } });
  await pass(60_000);
  expect(onError.mock.calls).toMatchObject([[{ reason: 'invalid-query' }]]);
});

test('turning recover off ends the asking', async () => {
  const { client, pdp } = outage();
  const view = mountHook(useView, { client });
  view.update({ recover: false });
  await pass(60_000);
  expect(pdp.times.filter((time) => time > 0)).toEqual([]);
});

test('a renewal that fails late is tried again as the grant lapses', async () => {
  const { client, requests } = answeredByHand();
  mountHook(useView, { client, maxAgeMs: 60_000 });
  requests[0].answer();
  await pass(55_000);
  requests[1].fail();
  await pass(5000);
  expect(requests).toHaveLength(3);
});

test('with recover off, a lapsed grant is still renewed at its own pace', async () => {
  const { client, pdp } = outage();
  pdp.isUp = true;
  mountHook(useView, { client, maxAgeMs: 60_000, recover: false });
  await pass(0);
  pdp.isUp = false;
  await pass(70_000);
  client.retryFailed();
  await pass(20_000);
  expect(pdp.times).toEqual([0, 30_000, 45_000, 60_000, 75_000, 90_000]);
});

test("a stand-in's grant is no failure, whatever it was made from", async () => {
  const check = vi.fn(async () => ({ ...deny('transport'), allowed: true }));
  const view = mountHook(useView, { client: { check } });
  await pass(60_000);
  expect([view.now(), check.mock.calls.length]).toEqual(['granted', 1]);
});
