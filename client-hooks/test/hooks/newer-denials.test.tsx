import { describe, expect, test } from 'vitest';
import { deny, IamClient, useCan, useDecision } from '../../src/index.js';
import { answeredByHand, BASE_URL, VIEW } from '../rigs/doubles.js';
import { MODES, mountHook } from '../rigs/stage.js';
import { fakeTime } from '../rigs/table.js';

const pass = fakeTime();
const NO = { allowed: false };

describe.each(MODES)('$mode', ({ strict }) => {
  async function twoGranted(provider = {}) {
    const rig = answeredByHand();
    const mount = (query = VIEW) =>
      mountHook(() => useDecision(query), { client: rig.client, ...provider }, strict);
    const [first, second] = [mount(), mount()];
    rig.requests[0].answer();
    await pass(0);
    return { ...rig, first, second, mount };
  }

  test.each([
    ['denied', NO],
    ['step-up', { requires_step_up: true }],
  ])('a refresh that ends as %s reaches the other hook', async (shape, fields) => {
    const { first, second, requests } = await twoGranted();
    first.state().refresh();
    requests[1].answer(fields);
    await pass(0);
    expect(second.shapes()).toEqual(['loading', 'granted', shape]);
    expect(requests).toHaveLength(2);
  });

  test.each([
    ['a hook that mounts later', ({ mount }) => mount()],
    ['a direct check', ({ client }) => client.check(VIEW)],
  ])('the denial of %s reaches them, and ends their renewals', async (_name, ask) => {
    const rig = await twoGranted({ maxAgeMs: 60_000 });
    ask(rig);
    rig.requests[1].answer(NO);
    await pass(0);
    expect([rig.first.now(), rig.second.state().reason]).toEqual(['denied', 'policy']);
    await pass(120_000);
    expect(rig.requests).toHaveLength(2);
  });

  test('an older grant that is still on its way is never shown', async () => {
    const { first, second, requests } = await twoGranted();
    second.state().refresh();
    await pass(0);
    first.state().refresh();
    requests[2].answer(NO);
    await pass(0);
    requests[1].answer();
    await pass(0);
    expect(second.shapes()).toEqual(['loading', 'granted', 'loading', 'denied']);
  });

  test('an older denial leaves a newer grant, and a newer refresh, alone', async () => {
    const { first, second, requests } = await twoGranted();
    first.state().refresh();
    await pass(0);
    second.state().refresh();
    requests[1].answer(NO);
    await pass(0);
    expect([first.now(), second.now()]).toEqual(['denied', 'loading']);
    first.state().refresh();
    await pass(0);
    second.state().refresh();
    requests[4].answer();
    await pass(0);
    requests[3].answer(NO);
    await pass(0);
    expect([first.now(), second.now()]).toEqual(['denied', 'granted']);
  });

  test("neither a failure nor another query's denial ends a grant", async () => {
    const { first, second, requests, mount } = await twoGranted();
    first.state().refresh();
    mount({ ...VIEW, resource: 'item:7' });
    requests[1].refuse(503);
    requests[2].answer(NO);
    await pass(0);
    expect(second.shapes()).toEqual(['loading', 'granted']);
  });

  test('the same denial again renders nothing', async () => {
    const { client, second, requests } = await twoGranted();
    for (const index of [1, 2]) {
      client.check(VIEW);
      requests[index].answer(NO);
      await pass(0);
    }
    expect(second.shapes()).toEqual(['loading', 'granted', 'denied']);
  });
});

test("a stand-in's denial reaches the other hooks too", async () => {
  const answers = [{ allowed: true }, deny('revoked')];
  const client = { check: async () => answers.shift() };
  const first = mountHook(() => useCan(VIEW), { client });
  await pass(0);
  mountHook(() => useCan(VIEW), { client });
  await pass(0);
  expect(first.shapes()).toEqual(['loading', 'granted', 'denied']);
});

test('a denial that a subclass overrules reaches no hook', async () => {
  const { fetch, requests } = answeredByHand();
  class OrAdmin extends IamClient {
    override async check(query) {
      const decision = await super.check(query);
      return decision.allowed ? decision : super.check({ ...query, permission: 'admin' });
    }
  }
  const client = new OrAdmin({ baseUrl: BASE_URL, fetch });
  const view = mountHook(() => useCan(VIEW), { client });
  requests[0].answer();
  client.check(VIEW);
  requests[1].answer(NO);
  await pass(0);
  expect(view.shapes()).toEqual(['loading', 'granted']);
});
