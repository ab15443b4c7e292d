// The provider's defaults, `enabled` and numeric ids, in every hook that takes a query.
import { describe, expect, test, vi } from 'vitest';
import { AuthzenClient } from '../../src/authzen.js';
import {
  useCan,
  useDecision,
  useDelegatedPermission,
  useIam,
  usePermission,
  usePermissions,
} from '../../src/index.js';
import { ADA, answeredBy, answeredByHand, BASE_URL, VIEW } from '../rigs/doubles.js';
import { mountHook, settle } from '../rigs/stage.js';

describe.each(
  Object.entries({
    usePermission: ({ resource, ...extra }) => usePermission('view', resource, extra),
    usePermissions: (fields) => usePermissions([{ permission: 'view', ...fields }]),
    useDelegatedPermission: ({ resource, ...extra }) =>
      useDelegatedPermission(['agent:planner'], 'view', resource, extra),
    useCan: (fields) => useCan({ ...VIEW, ...fields }),
    useDecision: (fields) => useDecision({ ...VIEW, ...fields }),
  }),
)('%s', (_name, hook) => {
  const asking = (fields) => () => hook(fields);

  test.each(['organization', 'application'])(
    "takes the provider's %s, and is Loading in the render that changes it",
    async (field) => {
      const { client, requests } = answeredByHand({ cache: { ttlMs: 600_000 } });
      const view = mountHook(asking({}), { client, subject: ADA, [field]: 'acme' });
      requests[0].answer();
      await settle();
      view.update({ [field]: 'globex' });
      expect(view.shapes()).toEqual(['loading', 'granted', 'loading']);
      expect(requests.map(({ body }) => body[field])).toEqual(['acme', 'globex']);
    },
  );

  test.each([
    ['initech', ['initech']],
    [null, [null]],
    [undefined, ['acme', 'globex']],
  ])('with its own organization %s asks about %j', (organization, sent) => {
    const { client, requests } = answeredByHand();
    const provider = { client, subject: ADA, organization: 'acme' };
    mountHook(asking({ organization }), provider).update({ organization: 'globex' });
    expect(requests.map(({ body }) => body.organization)).toEqual(sent);
  });

  test('is Loading and silent while not enabled, and asks again each time it is', async () => {
    const { client, requests, onError } = answeredByHand();
    const waiting = asking({ resource: { type: 'doc', id: undefined }, enabled: false });
    const ready = asking({ resource: { type: 'doc', id: '7' }, enabled: true });
    const view = mountHook(waiting, { client, subject: ADA });
    client.invalidate();
    view.state().refresh?.();
    await settle();
    expect([requests, onError.mock.calls]).toEqual([[], []]);
    view.update({ use: ready });
    requests[0].answer();
    await settle();
    view.update({ use: waiting });
    view.update({ use: ready });
    expect(view.shapes()).toEqual(['loading', 'loading', 'granted', 'loading', 'loading']);
    expect(requests.map(({ body }) => 'enabled' in body)).toEqual([false, false]);
  });

  test('takes a numeric id and its string for one query', () => {
    const { client, requests } = answeredByHand();
    const on = (id) => asking({ resource: { type: 'doc', id } });
    mountHook(on(7), { client, subject: ADA }).update({ use: on('7') });
    expect(requests.map(({ body }) => body.resource)).toEqual([{ type: 'doc', id: '7' }]);
  });
});

test.each([false, null, 0, ''])('enabled: %j waits, even with no subject', (enabled) => {
  const { client } = answeredBy();
  const view = mountHook(() => usePermission('view', null, { enabled }), { client });
  expect(view.shapes()).toEqual(['loading']);
});

test('a stand-in sees string ids, and no enabled', () => {
  const check = vi.fn(async () => ({ allowed: true }));
  const use = () => usePermission('view', { type: 'doc', id: 7 }, { enabled: true });
  mountHook(use, { client: { check }, subject: { id: 42 } });
  expect(check.mock.calls).toStrictEqual([
    [{ subject: { id: '42' }, permission: 'view', resource: { type: 'doc', id: '7' } }],
  ]);
});

test('a direct check that is not enabled is denied unsent', async () => {
  const { client, fetch, onError } = answeredBy();
  expect(await client.can({ ...VIEW, enabled: false })).toBe(false);
  expect(fetch).not.toHaveBeenCalled();
  expect(onError.mock.calls[0][0].message).toBe('invalid-query: enabled is false');
});

test.each([
  [42, '42'],
  [0, '0'],
  [-0, '0'],
  [-3, '-3'],
  [Number.MAX_SAFE_INTEGER, '9007199254740991'],
])('the id %d is sent as %j by every method of both clients', async (id, text) => {
  const { client, fetch } = answeredBy();
  const authzen = new AuthzenClient({ baseUrl: BASE_URL, fetch });
  const resource = { toJSON: () => ({ type: 'doc', id }) };
  for (const each of [client, authzen]) {
    await each.check({ subject: { id }, permission: 'view', resource });
    await each.listResources({ id }, 'view', 'doc');
  }
  await client.checkDelegated({ id }, ['agent:planner'], 'view', { resource });
  const bodies = fetch.mock.calls.map(([, { body }]) => JSON.parse(body));
  expect(bodies.map(({ subject }) => subject.id)).toEqual(Array(5).fill(text));
  expect(bodies.flatMap(({ resource }) => resource?.id ?? [])).toEqual(Array(3).fill(text));
});

test.each([1.5, 2 ** 53, 1e21, NaN, Infinity, 7n])('the id %s is invalid', async (id) => {
  const { client, fetch, onError } = answeredBy();
  expect(await client.can({ ...VIEW, subject: { id } })).toBe(false);
  expect(await client.can({ ...VIEW, resource: { type: 'doc', id } })).toBe(false);
  expect(await client.listResources({ id }, 'view')).toEqual([]);
  expect(fetch).not.toHaveBeenCalled();
  expect(onError.mock.calls.map(([{ reason }]) => reason)).toEqual(Array(3).fill('invalid-query'));
});

test("the provider's subject is the same one, whichever way its id is written", () => {
  const { client, requests } = answeredByHand();
  const ids = [];
  function use() {
    ids.push(useIam().subject.id);
    return useCan({ subject: { id: 42 }, permission: 'view' });
  }
  mountHook(use, { client, subject: { id: 42 }, currentAal: 'aal2' }).update({
    subject: { id: '42' },
  });
  expect(ids).toEqual(['42', '42']);
  expect(requests.map(({ body }) => body.current_aal)).toEqual(['aal2']);
});

test("an id that the provider's subject cannot have does not break useCan", () => {
  const { client, requests } = answeredByHand();
  mountHook(() => useCan(VIEW), { client, subject: { id: 7n } });
  expect(requests).toHaveLength(1);
});
