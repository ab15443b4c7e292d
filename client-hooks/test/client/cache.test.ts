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

test.each([
  ['had no policy version', { policy_version: undefined }, false],
  ['had a lower policy version', { policy_version: 4 }, false],
  ['was evicted', { policy_version: 5 }, true],
  ['asked for step-up, and was evicted', { allowed: true, requires_step_up: true }, true],
])('a slow grant is not kept after a denial that %s', async (_name, fields, isEvicted) => {
  const { client, requests } = answeredByHand({ cache: { ...cache, maxEntries: 2 } });
  const answered = (query, answer) => {
    const checked = client.check(query);
    requests.at(-1).answer({ policy_version: 5, ...answer });
    return checked;
  };
  await answered(about('first'), {});
  const slow = client.check(VIEW);
  await answered(VIEW, { allowed: false, ...fields });
  if (isEvicted) for (const name of 'ab') await answered(about(name), {});
  requests[1].answer({ policy_version: 5 });
  await slow;
  expect(await answered(VIEW, { allowed: false })).toMatchObject({ allowed: false });
});

test("a slow grant is not kept after its organization's newer version was forgotten", async () => {
  const { client, requests } = answeredByHand({ cache: { ...cache, maxEntries: 4 } });
  const others = ['acme', 'a', 'b', 'c', 'd'].map((name) => client.check(about('other', name)));
  const slow = client.check(about('view', 'acme'));
  for (const [index, other] of others.entries()) {
    requests[index].answer({ policy_version: 2 });
    await other;
  }
  requests[5].answer({ policy_version: 1 });
  await slow;
  client.check(about('view', 'acme'));
  expect(requests).toHaveLength(7);
  client.invalidate();
});

test('a denial that cannot be kept still takes away the grant before it', async () => {
  const { client, requests } = answeredByHand({ cache });
  const [first, second] = [client.check(VIEW), client.check(VIEW)];
  requests[0].answer({ policy_version: 2 });
  await first;
  requests[1].answer({ allowed: false, policy_version: 1 });
  await second;
  const third = client.can(VIEW);
  requests.at(-1).answer({ allowed: false });
  expect(await third).toBe(false);
});

test('a grant that was asked for after a denial is kept', async () => {
  let allowed = false;
  vi.useFakeTimers();
  const rig = answeredBy(() => verdict({ allowed }), { cache });
  await rig.client.check(VIEW);
  vi.advanceTimersByTime(cache.ttlMs);
  allowed = true;
  expect([await asks(rig, VIEW), await asks(rig, VIEW)]).toEqual([true, false]);
});
