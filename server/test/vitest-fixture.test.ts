import { describe, vi } from 'vitest';
import { EmulatorPool } from '../src/testing/emulator-pool.js';
import { expect, test } from '../src/testing/index.js';
import { ada, bearer, check, DENIED, emulator, GRANTED, outcome, send } from './emulator.js';

test.concurrent.for([501, 502, 503])(
  'test %i has a sandbox of its own',
  async (status, { pdp }) => {
    await pdp.setFaults([{ fault: `status-${status}` }]);
    expect((await check(pdp)).status).toBe(status);
    await expect(pdp).toHaveBeenAskedTimes(1, { fault: `status-${status}` });
  },
);

test('the matchers wait for a request, and compare only the fields given', async ({ pdp }) => {
  await expect(pdp).not.toHaveBeenAsked();
  const asked = expect(pdp).toHaveBeenAsked({
    subject: ada,
    resource: 'item:7',
    context: expect.objectContaining({ n: 1 }),
  });
  await check(pdp, { ...GRANTED, resource: { type: 'item', id: '7' }, context: { n: 1, m: 2 } });
  await asked;
  await expect(pdp).not.toHaveBeenAsked({ outcome: 'denied' });
  await expect(expect(pdp).toHaveBeenAskedTimes(0)).rejects.toThrow('but it was asked 1 times');
  await expect(expect(pdp).not.toHaveBeenAsked({ permision: 'p' })).rejects.toThrow(
    'Did you mean "permission"',
  );
});

test('a failure shows the nearest request and how it differs', async ({ pdp }) => {
  await check(pdp, DENIED);
  await check(pdp, GRANTED);
  await expect(
    expect(pdp).toHaveBeenAsked({ subject: 'user:ada', permission: 'shop:item.edit' }),
  ).rejects.toThrow(
    'The nearest of 2 is #2 user:ada shop:item.view (granted):\n  permission: expected "shop:item.edit", got "shop:item.view"',
  );
});

test('toHaveNoWarnings fails on a request that production would refuse', async ({ pdp }) => {
  await check(pdp, GRANTED, { ...bearer('t'), 'idempotency-key': 'k' });
  await expect(pdp).toHaveNoWarnings();
  await check(pdp, GRANTED, bearer('t'));
  await expect(expect(pdp).toHaveNoWarnings()).rejects.toThrow('1 no-idempotency-key');
});

describe('with pdpOptions', () => {
  const strict = test.extend({
    pdpOptions: { policy: {}, faults: [{ fault: 'status-500', times: 1 }] },
  });

  strict.for([1, 2])('test %i starts from that policy and those faults', async (_n, { pdp }) => {
    expect((await check(pdp)).status).toBe(500);
    expect(await outcome(pdp, GRANTED)).toBe('denied');
  });
});

test('a bare id is a user, as on the command line', async ({ pdp }) => {
  await check(pdp, GRANTED);
  await check(pdp, { ...GRANTED, subject: { type: 'agent', id: 'bo' } });
  await check(pdp, { ...GRANTED, subject: { id: 'urn:eve' } });
  await expect(expect(pdp).not.toHaveBeenAsked({ subject: 'ada' })).rejects.toThrow('user:ada');
  await expect(pdp).not.toHaveBeenAsked({ subject: 'bo' });
  await expect(pdp).toHaveBeenAskedTimes(1, { subject: 'agent:bo' });
  await expect(pdp).toHaveBeenAskedTimes(1, { subject: { id: 'urn:eve' } });
  await expect(pdp).toHaveBeenAskedTimes(1, { subject: { id: 'ada', name: 'Ada', role: 'x' } });
});

test.for([
  ['ada', 'A request is an object'],
  [null, 'A request is an object'],
  [[{ subject: 'ada' }], 'A request is an object'],
  [expect.objectContaining({ subject: 'ada' }), 'A request is an object'],
  [{ subject: 42 }, 'this subject: expected text'],
  [{ subject: '' }, 'this subject'],
  [{ subject: 'user:' }, 'expected an id'],
  [{ subject: { id: 42 } }, '{type, id}'],
  [{ subject: { name: 'ada' } }, '{type, id}'],
  [{ subject: { tpye: 'agent', id: 'ada' } }, '{type, id}'],
  [{ subject: expect.objectContaining({ id: 'ada' }) }, 'a matcher for text'],
  [{ resource: { kind: 'item', id: '7' } }, 'this resource'],
  [{ resource: { type: 'item' } }, 'this resource'],
  [{ permission: /view/ }, 'expect.stringMatching, got /view/'],
  [{ permission: ['view'] }, 'this permission'],
  [{ permission: { name: 'view' } }, 'this permission'],
  [{ currentAal: 2 }, 'this currentAal'],
  [{ context: 'amount' }, 'this context: expected an object'],
  [{ context: null }, 'this context: expected an object'],
  [{ context: { at: [new Date(0)] } }, 'what JSON can carry'],
  [{ properties: { role: 'admin' } }, '"properties" has no "role"'],
  [{ outcome: 'allowed' }, 'there is no "allowed"'],
  [{ outcome: true }, 'this outcome'],
  [{ fault: 'rest' }, 'Did you mean "reset"'],
  [{ dialect: 'larvel' }, 'Did you mean "laravel"'],
])('%o could never match, so even a negated matcher throws', async ([expected, why], { pdp }) => {
  await expect(expect(pdp).not.toHaveBeenAsked(expected)).rejects.toThrow(why);
  await expect(expect(pdp).toHaveBeenAskedTimes(0, expected)).rejects.toThrow(why);
});

test.for([-1, 1.5, '1', { subject: 'ada' }])('%o is refused as a count', async (times, { pdp }) => {
  await expect(expect(pdp).not.toHaveBeenAskedTimes(times)).rejects.toThrow(
    'The count comes first',
  );
});

test('a context is compared whole, with matchers at any depth', async ({ pdp }) => {
  await check(pdp, { ...GRANTED, context: { n: 1, tags: ['a', { b: 2 }] } });
  await expect(pdp).toHaveBeenAsked({ context: { n: 1, tags: ['a', { b: expect.any(Number) }] } });
  for (const context of [{ n: 1 }, { n: 1, tags: ['a'] }, { n: '1', tags: ['a', { b: 2 }] }]) {
    await expect(pdp).not.toHaveBeenAsked({ context });
  }
});

test('a context that the journal did not keep is not taken for another one', async ({ pdp }) => {
  const context = { text: 'x'.repeat(200_000) };
  await check(pdp, { ...GRANTED, context });
  await expect(expect(pdp).not.toHaveBeenAsked({ context })).rejects.toThrow('no telling');
  await expect(pdp).not.toHaveBeenAsked({ subject: 'bo', context });
});

describe('in a batch', () => {
  const policy = { rules: [{ permissions: ['view'] }] };
  const authzen = test.extend({ pdpOptions: { dialect: 'authzen', policy } });

  authzen('each item is a query of its own', async ({ pdp }) => {
    await pdp.setFaults([{ fault: 'deny', match: { resource: 'item:3' } }]);
    const item = (id, name, properties?) => ({
      action: { name },
      resource: { type: 'item', id, properties },
    });
    await send('POST', `${pdp.baseUrl}/access/v1/evaluations`, {
      subject: { type: 'user', id: 'ada' },
      evaluations: [item('1', 'view'), item('2', 'edit', { owner: 'bo' }), item('3', 'view')],
    });
    await expect(pdp).toHaveBeenAskedTimes(3, { subject: 'ada', dialect: 'authzen' });
    await expect(pdp).toHaveBeenAskedTimes(1, { resource: 'item:3', fault: 'deny' });
    await expect(pdp).toHaveBeenAskedTimes(2, { fault: null });
    await expect(pdp).toHaveBeenAskedTimes(1, { properties: { resource: { owner: 'bo' } } });
    await expect(pdp).not.toHaveBeenAsked({ resource: 'item:1', permission: 'edit' });
    await expect(expect(pdp).not.toHaveBeenAsked({ permission: 'edit' })).rejects.toThrow(
      '#1[1] user:ada edit item:2 (denied)',
    );
  });
});

test("under exec, a sandbox is made in that emulator and has its dialect's URL", async () => {
  const { url } = await emulator({ dialect: 'authzen' });
  vi.stubEnv('PDP_CONTROL_URL', url);
  const lent = [];
  await new EmulatorPool()
    .lendSandbox({}, async (pdp) => void lent.push(pdp))
    .finally(vi.unstubAllEnvs);
  expect(lent[0].baseUrl).toBe(lent[0].url);
  expect(lent[0].url).toContain(`${url}/`);
});
