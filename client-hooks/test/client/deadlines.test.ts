import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { deny } from '../../src/index.js';
import { answeredBy, answeredByHand, VIEW } from '../rigs/doubles.js';

const never = () => new Promise(() => {});

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

async function expectDenialAt(ms, client) {
  const done = vi.fn();
  client.check(VIEW).then(done);
  await vi.advanceTimersByTimeAsync(ms - 1);
  expect(done).not.toHaveBeenCalled();
  await vi.advanceTimersByTimeAsync(1);
  expect(done).toHaveBeenCalledWith(deny('transport'));
}

test.each([
  ['a fetch that ignores its signal', never, {}],
  ['a body that never ends', () => ({ status: 200, text: never }), {}],
  ['a token that never comes', undefined, { token: never }],
])('the default timeout of 2 s holds for %s', async (_name, answer, config) => {
  const { client, onError } = answeredBy(answer, config);
  await expectDenialAt(2000, client);
  expect(onError.mock.calls).toMatchObject([[{ reason: 'timeout' }]]);
});

test('a token that comes after the deadline sends nothing', async () => {
  const token = () => new Promise((resolve) => setTimeout(resolve, 3000, 'late'));
  const { client, fetch } = answeredBy(undefined, { token });
  await expectDenialAt(2000, client);
  await vi.runAllTimersAsync();
  expect(fetch).not.toHaveBeenCalled();
});

test('each attempt has its own deadline, token and idempotency key', async () => {
  let tokens = 0;
  const config = { timeoutMs: 100, retries: 2, token: async () => `t${++tokens}` };
  const { client, fetch } = answeredBy(never, config);
  await expectDenialAt(300, client);
  const sent = fetch.mock.calls.map(([, { headers, signal }]) => ({ ...headers, signal }));
  expect(sent.map((each) => each.Authorization)).toEqual(['Bearer t1', 'Bearer t2', 'Bearer t3']);
  expect(new Set(sent.map((each) => each['Idempotency-Key'])).size).toBe(3);
  expect(sent.map((each) => each.signal.aborted)).toEqual([true, true, true]);
});

test('a token function that throws denies', async () => {
  const { client, fetch, onError } = answeredBy(undefined, { token: () => JSON.parse('{') });
  expect(await client.can(VIEW)).toBe(false);
  expect(fetch).not.toHaveBeenCalled();
  expect(onError.mock.lastCall[0].cause).toBeInstanceOf(SyntaxError);
});

test('a timeout too long for a timer does not fire at once, and none is left behind', async () => {
  const { client, requests } = answeredByHand({ timeoutMs: Infinity });
  const granted = client.can(VIEW);
  await vi.advanceTimersByTimeAsync(60_000);
  requests[0].answer();
  expect(await granted).toBe(true);
  expect(vi.getTimerCount()).toBe(0);
});

test('invalidate denies a check in flight, without a retry or a report', async () => {
  const { client, requests, onError } = answeredByHand({ retries: 3 });
  const granted = client.can(VIEW);
  client.invalidate();
  expect(await granted).toBe(false);
  expect(requests.map(({ signal }) => signal.aborted)).toEqual([true]);
  expect(onError).not.toHaveBeenCalled();
});
