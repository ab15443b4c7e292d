// It counts the timers and sockets of its whole process, and takes the build, which loads sooner.
import { startPdp } from 'pdpkit';
import { expect, onTestFinished, test } from 'vitest';
import { rawCheck } from './raw-socket.js';
import { outcome, SHOP, STEP_UP } from './requests.js';

const count = (kind) => process.getActiveResourcesInfo().filter((name) => name === kind).length;

test('1,000 delayed requests wait side by side, and clients that leave free their timers and sockets', async () => {
  const faults = [{ match: { outcome: 'granted' }, latency: '1h' }];
  const pdp = await startPdp({ policy: SHOP, faults });
  onTestFinished(() => pdp.close());
  const clients = Array.from({ length: 1000 }, () => rawCheck(pdp));
  await pdp.waitForRequests(1000, { pending: true, waitMs: 60_000 });
  expect(await outcome(pdp, STEP_UP)).toBe('step-up');
  expect(count('Timeout')).toBeGreaterThanOrEqual(1000);

  for (const { socket } of clients) socket.destroy();
  const entries = await pdp.waitForRequests(999, {
    pending: false,
    outcome: 'granted',
    waitMs: 60_000,
  });
  expect(entries.every((entry) => entry.clientLeft && entry.status === null)).toBe(true);
  await expect.poll(async () => (await pdp.stats()).pending).toBe(0);
  expect(count('Timeout')).toBeLessThan(10);
  expect(count('TCPSocketWrap')).toBeLessThan(10);
});
