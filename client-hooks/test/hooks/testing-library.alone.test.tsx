// @vitest-environment jsdom
// The hooks as apps test them: Testing Library, jsdom and a stand-in for the client.
import { act, cleanup, renderHook, waitFor } from '@testing-library/react';
import { afterEach, expect, test, vi } from 'vitest';
import {
  deny,
  IamClient,
  IamContext,
  IamProvider,
  useCan,
  useDecision,
  useDelegatedPermission,
  useIam,
  usePermission,
} from '../../src/index.js';
import { ADA, answeredBy, BASE_URL, verdict, VIEW } from '../rigs/doubles.js';

const GRANT = { ...deny(''), allowed: true };
const DENIED = { allowed: false, loading: false, requiresStepUp: false };

afterEach(cleanup);

function withContext(use, client) {
  const wrapper = ({ children }) => (
    <IamContext.Provider value={{ client, subject: ADA }}>{children}</IamContext.Provider>
  );
  return renderHook(use, { wrapper });
}

async function settledState(use, client) {
  const { result } = withContext(use, client);
  await act(async () => {});
  await waitFor(() => expect(result.current.loading).toBe(false));
  return result.current;
}

test('a stand-in is given the query as it was written, and nothing else', async () => {
  const check = vi.fn().mockResolvedValue(GRANT);
  const resource = { type: 'item', id: '7' };
  const use = () => usePermission('edit', resource, { organization: 'acme' });
  expect(await settledState(use, { check })).toEqual({ ...DENIED, allowed: true });
  expect(check.mock.calls).toStrictEqual([
    [{ subject: ADA, permission: 'edit', resource, organization: 'acme' }],
  ]);
});

test.each([
  ['rejects', () => Promise.reject(new Error('down'))],
  ['throws', () => JSON.parse('{')],
  ['returns nothing', async () => undefined],
  ['allows with a string', async () => ({ allowed: 'true' })],
  ['asks for step-up with a string', async () => ({ ...GRANT, requiresStepUp: 'true' })],
])('a check that %s ends in Denied', async (_name, check) => {
  expect(await settledState(() => useCan(VIEW), { check })).toEqual(DENIED);
});

test.each([
  ['transport', 'network'],
  ['invalid body', 'malformed'],
  ['no-subject', 'no-subject'],
  ['not on Sundays', 'policy'],
])("a stand-in's deny(%j) has the reason %s", async (word, reason) => {
  const client = { check: async () => deny(word) };
  expect(await settledState(() => useDecision(VIEW), client)).toMatchObject({ reason });
});

test("the PDP's own denial is the policy's, whatever its explanation", async () => {
  const { client } = answeredBy(() => verdict({ allowed: false, explanation: ['transport'] }));
  expect(await settledState(() => useDecision(VIEW), client)).toMatchObject({ reason: 'policy' });
});

test('a delegated check is never put to a stand-in that knows only `check`', async () => {
  const check = vi.fn().mockResolvedValue(GRANT);
  const use = () => useDelegatedPermission(['agent:planner'], 'view');
  expect(await settledState(use, { check })).toEqual(DENIED);
  expect(check).not.toHaveBeenCalled();
});

test("a subclass's `check` is the one that hooks call", async () => {
  class Stricter extends IamClient {
    override async check(query) {
      return query.permission === 'never' ? deny('never') : super.check(query);
    }
  }
  const client = new Stricter({ baseUrl: BASE_URL, fetch: async () => verdict() });
  expect(await settledState(() => usePermission('never'), client)).toEqual(DENIED);
  expect((await settledState(() => usePermission('view'), client)).allowed).toBe(true);
});

test('refresh goes past the cache of a subclass that adds to the query', async () => {
  class ForTenant extends IamClient {
    override async check(query) {
      return super.check({ ...query, organization: await Promise.resolve('acme') });
    }
  }
  let allowed = true;
  const fetch = async () => verdict({ allowed });
  const client = new ForTenant({ baseUrl: BASE_URL, fetch, cache: { ttlMs: 600_000 } });
  const { result } = withContext(() => useDecision(VIEW), client);
  await waitFor(() => expect(result.current.allowed).toBe(true));
  allowed = false;
  act(() => result.current.refresh());
  await waitFor(() => expect(result.current.loading).toBe(false));
  expect(result.current).toMatchObject({ allowed: false, reason: 'policy' });
});

test('useIam gives the client and the subject', () => {
  const { client } = answeredBy();
  const wrapper = (props) => <IamProvider client={client} subject={ADA} {...props} />;
  const { result } = renderHook(useIam, { wrapper });
  expect(result.current.client).toBe(client);
  expect(result.current.subject).toBe(ADA);
});

test('outside a provider, useIam says so', () => {
  expect(() => renderHook(useIam)).toThrow(new Error('useIam must be called inside <IamProvider>'));
});

test('a provider without a client says so', () => {
  expect(() => renderHook(useIam, { wrapper: IamProvider })).toThrow('client must be an IamClient');
});
