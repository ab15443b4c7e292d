import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { AuthzenClient } from '../../src/authzen.js';
import { IamClient, IamProvider, useDecision, usePermission } from '../../src/index.js';
import { ADA, answeredByHand, BASE_URL, VIEW } from '../rigs/doubles.js';
import { MODES, mountHook, settle } from '../rigs/stage.js';

const maxAgeMs = 60_000;
const useView = () => usePermission(VIEW.permission);

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

async function pass(ms) {
  await vi.advanceTimersByTimeAsync(ms);
  await settle();
}

describe.each(MODES)('$mode', ({ strict }) => {
  async function granted(use = useView, config = {}) {
    const rig = answeredByHand(config);
    const mount = () => mountHook(use, { client: rig.client, subject: ADA, maxAgeMs }, strict);
    const view = mount();
    rig.requests[0].answer();
    await settle();
    expect(view.now()).toBe('granted');
    return { ...rig, view, mount };
  }

  test('a grant is renewed past the cache, without a render', async () => {
    const { view, requests } = await granted(useView, { cache: { ttlMs: 3_600_000 } });
    for (let renewal = 1; renewal <= 5; renewal++) {
      await pass(maxAgeMs / 2);
      expect(requests).toHaveLength(renewal + 1);
      requests[renewal].answer();
      await settle();
    }
    expect(view.shapes()).toEqual(['loading', 'granted']);
  });

  test('a grant is denied at exactly its age, and comes back with a late renewal', async () => {
    const { view, requests } = await granted(() => useDecision(VIEW));
    await pass(maxAgeMs - 1);
    expect(view.now()).toBe('granted');
    await pass(1);
    expect(view.state()).toMatchObject({ allowed: false, loading: false, reason: 'timeout' });
    requests[1].answer();
    await settle();
    expect(view.now()).toBe('granted');
  });

  test('a failed renewal is tried again, and the grant lives no longer for it', async () => {
    const { view, requests } = await granted(() => useDecision(VIEW));
    await pass(maxAgeMs / 2);
    requests[1].fail();
    await pass(maxAgeMs / 4);
    requests[2].fail();
    await pass(maxAgeMs / 4 - 1);
    expect(view.shapes()).toEqual(['loading', 'granted']);
    await pass(1);
    expect(view.state()).toMatchObject({ allowed: false, reason: 'network' });
    expect(requests).toHaveLength(4);
  });

  test('a renewal that the PDP denies ends the grant at once, and the renewing', async () => {
    const { view, requests } = await granted();
    await pass(maxAgeMs / 2);
    requests[1].answer({ allowed: false });
    await settle();
    expect(view.now()).toBe('denied');
    expect(vi.getTimerCount()).toBe(0);
  });

  test('after the device slept, the next render is denied before any timer fires', async () => {
    const { view } = await granted();
    vi.setSystemTime(Date.now() + maxAgeMs);
    view.update();
    expect(view.shapes()).toEqual(['loading', 'granted', 'denied']);
  });

  test('after the device slept, an idle hook is denied within a second, and asks', async () => {
    const { view, requests } = await granted();
    vi.setSystemTime(Date.now() + maxAgeMs);
    await pass(1000);
    expect(view.now()).toBe('denied');
    expect(requests).toHaveLength(2);
  });

  test('setting the clock back does not keep a grant alive', async () => {
    const { view } = await granted();
    vi.setSystemTime(Date.now() - 3_600_000);
    await pass(maxAgeMs);
    expect(view.now()).toBe('denied');
  });

  test('a grant that was seen to expire does not come back with the clock', async () => {
    const { view } = await granted();
    vi.setSystemTime(Date.now() + maxAgeMs);
    view.update();
    vi.setSystemTime(Date.now() - maxAgeMs);
    view.update();
    expect(view.shapes()).toEqual(['loading', 'granted', 'denied', 'denied']);
  });

  test('a cached grant is as old as the answer that it came from', async () => {
    const { view, mount } = await granted(useView, { cache: { ttlMs: 3_600_000 } });
    view.unmount();
    await pass(maxAgeMs - 10);
    const later = mount();
    await pass(9);
    expect(later.now()).toBe('granted');
    await pass(1);
    expect(later.now()).toBe('denied');
  });

  test('a cached grant that is already too old is never shown', async () => {
    const { view, mount, requests } = await granted(useView, { cache: { ttlMs: 3_600_000 } });
    view.unmount();
    await pass(maxAgeMs);
    const later = mount();
    await settle();
    requests[1].answer({ allowed: false });
    await settle();
    expect(later.shapes()).toEqual(['loading', 'denied']);
  });

  test('many hooks renew with one request, and leave no timer behind', async () => {
    const check = vi.fn(async () => ({ allowed: true }));
    const client = { check };
    const views = Array.from({ length: 20 }, () =>
      mountHook(useView, { client, subject: ADA, maxAgeMs }, strict),
    );
    await settle();
    await pass(maxAgeMs / 2);
    expect(check).toHaveBeenCalledTimes(2);
    views.forEach((view) => view.unmount());
    await pass(0);
    expect(vi.getTimerCount()).toBe(0);
  });
});

test.each([0, -1, NaN, null])('a maxAgeMs of %s is refused by name', (bad) => {
  const { client } = answeredByHand();
  expect(() => IamProvider({ client, maxAgeMs: bad })).toThrow('maxAgeMs must be a positive');
});

describe.each([
  ['IamClient', (fetch, config) => new IamClient({ baseUrl: BASE_URL, fetch, ...config })],
  ['AuthzenClient', (fetch, config) => new AuthzenClient({ baseUrl: BASE_URL, fetch, ...config })],
  [
    'a stand-in',
    (fetch) => ({ check: async () => (await fetch(BASE_URL, { body: '{}' })).json() }),
  ],
])("with %s, a grant's age counts from its request", (name, createClient) => {
  const GRANT = { decision: true };
  const sleep = () => vi.setSystemTime(Date.now() + 8 * 3_600_000);
  async function asked(config = {}) {
    const { fetch, requests } = answeredByHand();
    const client = createClient(fetch, { timeoutMs: 3_600_000, ...config });
    const mount = () => mountHook(useView, { client, subject: ADA, maxAgeMs });
    const view = mount();
    await settle();
    return { client, requests, view, mount };
  }

  test('so an answer that waited through a sleep is asked for again, unshown', async () => {
    const { view, requests } = await asked();
    sleep();
    requests[0].answer(GRANT);
    await pass(0);
    expect([view.shapes(), requests.length]).toEqual([['loading'], 2]);
  });

  test('as is a renewal', async () => {
    const { view, requests } = await asked();
    requests[0].answer(GRANT);
    await settle();
    await pass(maxAgeMs / 2 + 100);
    sleep();
    requests[1].answer(GRANT);
    await settle();
    await pass(100);
    expect([view.now(), requests.length]).toEqual(['denied', 3]);
  });

  test('so a slow answer has less time left', async () => {
    const { view, requests } = await asked();
    await pass(20_000);
    requests[0].answer(GRANT);
    await settle();
    await pass(maxAgeMs - 20_001);
    expect(view.now()).toBe('granted');
    await pass(1);
    expect(view.now()).toBe('denied');
  });

  test.skipIf(name === 'a stand-in')('in the cache too', async () => {
    const { client, requests } = await asked({ cache: { ttlMs: 10_000 } });
    await pass(9000);
    requests[0].answer(GRANT);
    await settle();
    for (const [ms, count] of [
      [999, 1],
      [1, 2],
    ]) {
      await pass(ms);
      client.check(VIEW);
      await settle();
      expect(requests).toHaveLength(count);
    }
  });
});

test('the time that a request waited in line is no part of its age', async () => {
  const { client, requests } = answeredByHand({ maxConcurrent: 1 });
  mountHook(() => usePermission('edit'), { client, subject: ADA });
  const view = mountHook(useView, { client, subject: ADA, maxAgeMs });
  await pass(maxAgeMs);
  for (const index of [0, 1]) {
    requests[index].answer();
    await settle();
  }
  expect(view.shapes()).toEqual(['loading', 'granted']);
});
