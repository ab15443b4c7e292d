import { expect, onTestFinished, test, vi } from 'vitest';
import { ada, check, control, emulator, GRANTED, outcome, send } from './emulator.js';

test('50 sandboxes used at once, each with its own policy and faults, show no cross-talk', async () => {
  const root = await emulator();
  await Promise.all(
    Array.from({ length: 50 }, async (_, n) => {
      const pdp = await root.createSandbox({
        policy: { grants: [{ subject: 'user:ada', permission: `p${n}` }] },
        faults: [{ fault: `status-${500 + n}`, after: 2 }],
      });
      await pdp.advanceClock(n);
      expect(await outcome(pdp, { subject: ada, permission: `p${n}` })).toBe('granted');
      expect(await outcome(pdp, { subject: ada, permission: `p${n + 1}` })).toBe('denied');
      expect((await check(pdp)).status).toBe(500 + n);
      expect((await pdp.journal()).entries).toHaveLength(3);
      expect((await pdp.status()).clock.offsetMs).toBe(n);
    }),
  );
  expect((await root.journal()).entries).toEqual([]);
});

test("a sandbox starts from its parent's policy, without its faults, and revokes only for itself", async () => {
  const root = await emulator({ fault: 'status-500', stepUp: '*.view' });
  const [one, other] = [await root.createSandbox(), await root.createSandbox()];
  const bo = { type: 'user', id: 'bo' };
  await send('DELETE', `${one.baseUrl}/relations`, {
    subject: bo,
    relation: 'member',
    object: { type: 'group', id: 'buyers' },
  });
  await root.reset();
  const edit = { subject: bo, permission: 'shop:item.edit', resource: 'item:7' };
  expect([
    await outcome(one, edit),
    await outcome(other, edit),
    await outcome(other, GRANTED),
  ]).toEqual(['denied', 'granted', 'step-up']);
});

test('an ended sandbox drops its held requests, and never falls back to the root', async () => {
  const root = await emulator();
  const pdp = await root.createSandbox({ faults: [{ fault: 'hold' }] });
  const held = check(pdp).catch((error) => error.code);
  await pdp.waitForRequests(1);
  await pdp.close();
  expect(await held).toBe('UND_ERR_SOCKET');
  expect((await check(pdp)).json).toMatchObject({
    status: 404,
    detail: expect.stringContaining('no such sandbox'),
  });
  expect((await control(root, 'DELETE', '')).status).toBe(400);
});

test('a sandbox expires after ten idle minutes', async () => {
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  onTestFinished(() => void vi.useRealTimers());
  const root = await emulator();
  const [idle, used] = [await root.createSandbox(), await root.createSandbox()];
  vi.advanceTimersByTime(10 * 60_000);
  expect((await root.status()).sandboxes).toBe(2);
  await check(used);
  vi.advanceTimersByTime(60_000);
  expect([(await check(idle)).status, (await check(used)).status]).toEqual([404, 200]);
});
