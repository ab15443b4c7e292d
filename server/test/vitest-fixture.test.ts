import { describe } from 'vitest';
import { expect, test } from '../src/testing/index.js';
import { ada, bearer, check, DENIED, GRANTED, outcome } from './emulator.js';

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
