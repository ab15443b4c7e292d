import { expect, test, vi } from 'vitest';
import { answeredBy, answeredByHand, VIEW } from '../rigs/doubles.js';
import { after, fakeTime, mountTable } from '../rigs/table.js';

const pass = fakeTime();
const GRANT = { status: 200, json: async () => ({ allowed: true }) };
const never = () => new Promise(() => {});

/** Answers as through a browser's six connections, each of which takes `ms` for a request. */
function sixConnections(ms) {
  const freeAt = Array(6).fill(0);
  return () => {
    const next = freeAt.indexOf(Math.min(...freeAt));
    freeAt[next] = Math.max(freeAt[next], Date.now()) + ms;
    return after(freeAt[next] - Date.now(), () => GRANT);
  };
}

test.each([300, 1999])('no row is denied for waiting in line, at %d ms a request', async (ms) => {
  const { client, fetch } = answeredBy(sixConnections(ms));
  const table = mountTable(60, { client });
  await pass(10 * ms);
  expect(table.tally()).toEqual({ granted: 60 });
  expect(table.wasEverDenied()).toBe(false);
  expect(fetch).toHaveBeenCalledTimes(60);
  expect(vi.getTimerCount()).toBe(0);
});

test('a PDP that hangs has all 200 rows denied half a second after the timeout', async () => {
  const { client, fetch, onError } = answeredBy(never);
  const table = mountTable(200, { client, recover: false });
  await pass(2000);
  expect(table.tally()).toEqual({ denied: 6, loading: 194 });
  await pass(500);
  expect(table.tally()).toEqual({ denied: 200 });
  expect(fetch.mock.calls.map(([, { signal }]) => signal.aborted)).toEqual(Array(12).fill(true));
  expect(new Set(onError.mock.calls.map(([{ reason }]) => reason))).toEqual(new Set(['timeout']));
});

test('a PDP that breaks each connection slowly is given up on as one that hangs', async () => {
  const { client } = answeredBy(() => after(1500, () => Promise.reject(new Error('reset'))));
  const table = mountTable(60, { client, recover: false });
  await pass(2500);
  expect(table.tally()).toEqual({ denied: 60 });
});

test('six rows that hang do not take the rows behind them along', async () => {
  let sent = 0;
  const { client } = answeredBy(() => (++sent <= 6 ? never() : after(300, () => GRANT)));
  const table = mountTable(60, { client, recover: false });
  await pass(5000);
  expect(table.tally()).toEqual({ denied: 6, granted: 54 });
});

test('a direct check neither waits in line nor gets more time', async () => {
  const { client, requests } = answeredByHand({ timeoutMs: 2000 });
  mountTable(60, { client });
  const done = vi.fn();
  client.can(VIEW).then(done);
  expect(requests).toHaveLength(7);
  await pass(1999);
  requests[0].answer();
  await pass(1);
  expect(done).toHaveBeenCalledWith(false);
});

test('maxConcurrent says how many are sent at once', () => {
  const { client, requests } = answeredByHand({ maxConcurrent: 25 });
  mountTable(60, { client });
  expect(requests).toHaveLength(25);
});

test('rows that leave while they wait are never sent, and leave no timer', async () => {
  const { client, requests, onError } = answeredByHand();
  mountTable(60, { client }).unmount();
  await pass(0);
  expect(requests).toHaveLength(6);
  expect([vi.getTimerCount(), onError.mock.calls]).toEqual([0, []]);
});

test('invalidate starts the line again, without sending what was in it', async () => {
  const { client, requests } = answeredByHand();
  const table = mountTable(8, { client });
  client.invalidate();
  await pass(0);
  const open = () => requests.filter(({ signal }) => !signal.aborted);
  expect([requests.length, open().length]).toEqual([12, 6]);
  for (let round = 0; round < 2; round++) {
    open().forEach((request) => request.answer());
    await pass(0);
  }
  expect(table.tally()).toEqual({ granted: 8 });
  expect(table.wasEverDenied()).toBe(false);
});

test('rows that join the line later do not put off the end of a hang', async () => {
  const { client } = answeredBy(never);
  const table = mountTable(60, { client, recover: false });
  await pass(1500);
  mountTable(61, { client, recover: false });
  await pass(1000);
  expect(table.tally()).toEqual({ denied: 60 });
});

/** Checks of `view` hang, and all others are granted after `latencyMs`. */
function sixtyHanging(latencyMs, config = {}, provider = {}) {
  const answer = (_url, { body }) =>
    /"view"/.test(body) ? never() : after(latencyMs, () => GRANT);
  const { client } = answeredBy(answer, config);
  const hanging = mountTable(60, { client });
  return { client, hanging, mountHealthy: () => mountTable(5, { client, ...provider }, 'edit') };
}

test.each(
  [0, 100, 1900, 2400, 3000, 5500, 20_000].flatMap((at) => [0, 2].map((retries) => [at, retries])),
)(
  'rows mounted %d ms after 60 that hang wait one timeout at most, retries %d',
  async (at, retries) => {
    const { mountHealthy } = sixtyHanging(100, { retries });
    await pass(at);
    const healthy = mountHealthy();
    await pass(2100);
    expect([healthy.tally(), healthy.wasEverDenied()]).toEqual([{ granted: 5 }, false]);
  },
);

test('renewals do not wait for the retries of rows that hang', async () => {
  const { mountHealthy } = sixtyHanging(300, {}, { maxAgeMs: 10_000 });
  await pass(10_000);
  const healthy = mountHealthy();
  await pass(40_000);
  expect([healthy.tally(), healthy.wasEverDenied()]).toEqual([{ granted: 5 }, false]);
});

test('a new hook does not wait for a retry of its own query, far back in the line', async () => {
  const { client } = sixtyHanging(0);
  await pass(10_000);
  const again = mountTable(60, { client });
  await pass(2500);
  expect(again.tally()).toEqual({ denied: 60 });
});

test('a row that failed once gets its turn among rows that always hang', async () => {
  let isUp = false;
  const { client } = answeredBy((_url, { body }) => (isUp && /edit/.test(body) ? GRANT : never()));
  mountTable(60, { client });
  const healthy = mountTable(1, { client }, 'edit');
  await pass(3000);
  isUp = true;
  await pass(30_000);
  expect(healthy.shapes()).toEqual(['loading', 'denied', 'granted']);
});
