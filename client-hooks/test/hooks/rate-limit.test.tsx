import { expect, test, vi } from 'vitest';
import { useDecision } from '../../src/index.js';
import { ADA, answeredBy, answeredByHand, VIEW } from '../rigs/doubles.js';
import { mountHook } from '../rigs/stage.js';
import { after, fakeTime, mountTable } from '../rigs/table.js';

const pass = fakeTime();
const GRANT = { status: 200, json: async () => ({ allowed: true }) };
const useView = () => useDecision(VIEW);

/** 120 requests a minute, as production allows. `early` counts those sent after a 429 came back. */
function limited() {
  const pdp = { early: 0 };
  let [used, windowEnd, toldToWaitUntil] = [0, 0, 0];
  const rig = answeredBy(() => {
    if (Date.now() < toldToWaitUntil) pdp.early++;
    if (Date.now() >= windowEnd) [used, windowEnd] = [0, Date.now() + 60_000];
    if (++used <= 120) return after(10, () => GRANT);
    const seconds = Math.ceil((windowEnd - Date.now()) / 1000);
    return after(10, () => {
      toldToWaitUntil = Date.now() + seconds * 1000;
      return { status: 429, headers: new Headers({ 'retry-after': String(seconds) }) };
    });
  });
  const warnings = () => rig.onError.mock.calls.filter(([e]) => e.message.includes('maxAgeMs'));
  return { ...rig, pdp, warnings };
}

test('rows over the limit wait for Retry-After, and are then granted', async () => {
  const { client, pdp, fetch, warnings } = limited();
  const table = mountTable(200, { client });
  await pass(30_000);
  client.retryFailed();
  await pass(29_000);
  expect(table.tally()).toEqual({ granted: 120, denied: 80 });
  await pass(3000);
  expect(table.tally()).toEqual({ granted: 200 });
  expect(fetch.mock.calls.length).toBeLessThanOrEqual(206);
  expect([pdp.early, warnings()]).toEqual([0, []]);
});

test.each([
  [30_000, 1],
  [120_000, 0],
])('for 50 rows and a maxAgeMs of %d, onError warns %d times', async (maxAgeMs, count) => {
  const { client, pdp, warnings } = limited();
  const table = mountTable(50, { client, maxAgeMs });
  await pass(180_000);
  expect(pdp.early).toBe(0);
  expect(warnings()).toMatchObject(Array(count).fill([{ reason: 'status', status: 429 }]));
  expect(table.wasEverDenied()).toBe(count > 0);
});

test('a wait that the grant outlives is no reason to warn', async () => {
  const { client, requests, onError } = answeredByHand();
  mountHook(useView, { client, maxAgeMs: 60_000 });
  requests[0].answer();
  await pass(30_000);
  requests[1].refuse(429, { 'retry-after': '29' });
  await pass(0);
  expect(onError.mock.calls).toMatchObject([[{ status: 429, retryAfterMs: 29_000 }]]);
});

test.each([
  [429, () => '20', 20_000],
  [503, () => '20', 20_000],
  [429, () => new Date(Date.now() + 20_000).toUTCString(), 20_000],
  [429, () => undefined, 5000],
  [429, () => 'soon', 5000],
  [429, () => '-3', 5000],
  [429, () => '0', 1000],
  [503, () => undefined, 1000],
  [429, () => '99999999999', 3_600_000],
])('after a %d with Retry-After %s, the hook waits %d ms', async (status, header, ms) => {
  vi.setSystemTime(1_800_000_000_000);
  vi.spyOn(Math, 'random').mockReturnValue(0);
  const { client, requests } = answeredByHand();
  mountHook(useView, { client });
  requests[0].refuse(status, header() ? { 'retry-after': header() } : {});
  await pass(ms - 1);
  expect(requests).toHaveLength(1);
  await pass(1);
  expect(requests).toHaveLength(2);
});

test('during the wait no hook sends anything, but a direct check is still sent', async () => {
  const { client, requests } = answeredByHand();
  const direct = [client.check(VIEW), client.check(VIEW)];
  requests[0].refuse(429, { 'retry-after': '20' });
  requests[1].refuse(429, { 'retry-after': '1' });
  await Promise.all(direct);
  const view = mountHook(useView, { client });
  await pass(5000);
  view.state().refresh();
  client.invalidate();
  await pass(5000);
  expect([view.state().reason, requests.length]).toEqual(['status', 2]);
  client.check(VIEW);
  expect(requests).toHaveLength(3);
});

test("one query's 503 does not hold the others back", async () => {
  const { client, requests } = answeredByHand();
  mountHook(useView, { client });
  requests[0].refuse(503, { 'retry-after': '20' });
  await pass(0);
  mountTable(1, { client });
  expect(requests).toHaveLength(2);
});

test('an outage that outlasts a grant is not blamed on the rate limit', async () => {
  const { client, requests, onError } = answeredByHand();
  mountHook(useView, { client, maxAgeMs: 60_000 });
  requests[0].answer();
  await pass(30_000);
  requests[1].refuse(503, { 'retry-after': '60' });
  await pass(0);
  expect(onError.mock.calls).toMatchObject([[{ status: 503 }]]);
});

test('a 429 for the signing keys does not hold the hooks back', async () => {
  vi.useRealTimers();
  const { client } = answeredBy((_url, { body }) => (body ? GRANT : { status: 429 }));
  await expect(client.verifyToken('a.b.c', { audience: 'shop' })).rejects.toThrow('429');
  expect(await mountHook(useView, { client }).settled()).toBe('granted');
});

async function signedOutAfter429() {
  const rig = answeredByHand();
  const table = mountTable(20, { client: rig.client });
  rig.requests[0].refuse(429, { 'retry-after': '60' });
  await pass(0);
  table.update({ subject: undefined });
  await pass(0);
  rig.requests.length = 0;
  return { ...rig, table };
}

test('the next user tries once, and after an answer the other rows follow', async () => {
  const { table, requests } = await signedOutAfter429();
  table.update({ subject: { id: 'bo' } });
  await pass(0);
  expect([requests.length, table.tally()]).toEqual([1, { loading: 20 }]);
  requests[0].answer();
  await pass(0);
  expect(requests).toHaveLength(7);
});

test('if the limit holds for the next user too, that one request is all', async () => {
  const { client, table, requests } = await signedOutAfter429();
  table.unmount();
  const next = mountTable(20, { client, subject: { id: 'bo' } });
  requests[0].refuse(429, { 'retry-after': '50' });
  await pass(49_000);
  expect([requests.length, next.tally()]).toEqual([1, { denied: 20 }]);
});

test('the user who was told to wait still waits after signing in again', async () => {
  const { table, requests } = await signedOutAfter429();
  table.update({ subject: { type: 'user', id: 'ada' } });
  await pass(59_000);
  expect([requests.length, table.tally()]).toEqual([0, { denied: 20 }]);
});

test("a question about someone else is no change of the provider's subject", async () => {
  const { table, client, requests } = await signedOutAfter429();
  table.unmount();
  mountHook(() => useDecision({ ...VIEW, subject: { id: 'bo' } }), { client, subject: ADA });
  await pass(0);
  expect(requests).toEqual([]);
});

test("a late 429 for the last user's request does not hold the next one back", async () => {
  const { client, requests } = answeredByHand();
  mountTable(1, { client }).update({ subject: { id: 'bo' } });
  await pass(0);
  requests[0].refuse(429, { 'retry-after': '60' });
  await pass(0);
  mountTable(1, { client, subject: { id: 'bo' } }, 'edit');
  expect(requests).toHaveLength(3);
});
