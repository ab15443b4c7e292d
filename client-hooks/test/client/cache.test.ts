import { afterEach, expect, test, vi } from 'vitest';
import { ADA, answeredBy, answeredByHand, verdict, VIEW } from '../rigs/doubles.js';

const cache = { ttlMs: 600_000 };
const about = (permission, organization = undefined) => ({ ...VIEW, permission, organization });

afterEach(() => void vi.useRealTimers());

/** Whether checking `query` now goes to the PDP. */
async function asks({ client, fetch }, query) {
  const before = fetch.mock.calls.length;
  await client.check(query);
  return fetch.mock.calls.length > before;
}

test.each([
  ['a grant', false, () => verdict(), { cache }, VIEW],
  ['a denial', false, () => verdict({ allowed: false }), { cache }, VIEW],
  ['no cache', true, () => verdict(), {}, VIEW],
  ['a ttl of 0', true, () => verdict(), { cache: { ttlMs: 0 } }, VIEW],
  ['a 500', true, () => new Response('', { status: 500 }), { cache }, VIEW],
  ['a malformed 200', true, () => verdict({ allowed: 'true' }), { cache }, VIEW],
  ['explain', true, () => verdict(), { cache }, { ...VIEW, explain: true }],
])('with %s, a second check asks: %s', async (_name, again, answer, config, query) => {
  const rig = answeredBy(answer, config);
  expect([await asks(rig, query), await asks(rig, query)]).toEqual([true, again]);
});

test('a delegated check neither reads nor fills the cache', async () => {
  const { client, fetch } = answeredBy(undefined, { cache });
  const delegated = () => client.checkDelegated(ADA, ['agent:a'], VIEW.permission);
  await delegated();
  await client.check(VIEW);
  await delegated();
  expect(fetch).toHaveBeenCalledTimes(3);
});

test('the key is what goes on the wire, in any order', async () => {
  const rig = answeredBy(undefined, { cache });
  const query = (context, more = {}) => ({ ...VIEW, context, ...more });
  await rig.client.check(query({ a: 1, b: { c: [1, 2], d: 2 } }));
  const same = { b: { d: 2, c: [1, 2] }, a: 1 };
  const defaults = { subject: { type: 'user', id: 'ada' }, resource: null, currentAal: 'aal1' };
  expect(await asks(rig, query(same, defaults))).toBe(false);
  expect(await asks(rig, query(same, { currentAal: 'aal2' }))).toBe(true);
  expect(await asks(rig, query({ ...same, b: { d: 2, c: [2, 1] } }))).toBe(true);
  for (const value of [1, 2]) {
    expect(await asks(rig, query(JSON.parse(`{"__proto__":{"a":${value}}}`)))).toBe(true);
  }
});

test('an entry lives for ttlMs', async () => {
  vi.useFakeTimers();
  const rig = answeredBy(undefined, { cache });
  await rig.client.check(VIEW);
  vi.advanceTimersByTime(cache.ttlMs - 1);
  expect(await asks(rig, VIEW)).toBe(false);
  vi.advanceTimersByTime(1);
  expect(await asks(rig, VIEW)).toBe(true);
});

test('beyond maxEntries the oldest entry goes', async () => {
  const rig = answeredBy(undefined, { cache: { ...cache, maxEntries: 2 } });
  const asked = [];
  for (const name of 'abcbca') asked.push(await asks(rig, about(name)));
  expect(asked).toEqual([true, true, true, false, false, true]);
});

test("a higher policy version, even in an explanation, drops that organization's entries", async () => {
  let version = 1;
  const rig = answeredBy(() => verdict({ policy_version: version }), { cache });
  await rig.client.check(about('a', 'acme'));
  await rig.client.check(about('a', 'other'));
  version = 2;
  await rig.client.check({ ...about('b', 'acme'), explain: true });
  expect(await asks(rig, about('a', 'other'))).toBe(false);
  expect(await asks(rig, about('a', 'acme'))).toBe(true);
});

test('a late answer from an older policy is not kept', async () => {
  const { client, requests } = answeredByHand({ cache });
  const [late, early] = [client.check(about('a')), client.check(about('b'))];
  requests[1].answer({ policy_version: 2 });
  await early;
  requests[0].answer({ policy_version: 1 });
  await late;
  client.check(about('a'));
  expect(requests).toHaveLength(3);
  client.invalidate();
});

test('a slow grant does not replace the denial of a later request', async () => {
  const { client, requests } = answeredByHand({ cache });
  const [slow, quick] = [client.check(VIEW), client.check(VIEW)];
  requests[1].answer({ allowed: false });
  await quick;
  requests[0].answer();
  await slow;
  expect(await client.can(VIEW)).toBe(false);
});

test('a caller cannot turn a cached denial into a grant, and invalidate drops it', async () => {
  const rig = answeredBy(() => verdict({ allowed: false }), { cache });
  const decision = await rig.client.check(VIEW);
  expect(() => (decision.allowed = true)).toThrow(TypeError);
  rig.client.invalidate();
  expect(await asks(rig, VIEW)).toBe(true);
});
