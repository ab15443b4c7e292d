import { expect, test } from 'vitest';
import { check, emulator, GRANTED, outcome, STEP_UP } from './emulator.js';
import { rawCheck, requestText } from './raw-socket.js';

test('a client that leaves frees the requests it had pipelined too', async () => {
  const pdp = await emulator({ fault: 'hang' });
  const { socket } = rawCheck(pdp, { connection: 'keep-alive' });
  socket.write(requestText(pdp.baseUrl).repeat(20));
  await pdp.waitForRequests(21);
  socket.destroy();
  expect(await pdp.waitForRequests(21, { pending: false })).toHaveLength(21);
});

test.each(['reset', 'close'])(
  '%s ends hanging, dripping, held and delayed requests without a verdict',
  async (end) => {
    const pdp = await emulator();
    const clients = ['hang', 'drip', 'stall-body', 'hold'].map((fault) =>
      rawCheck(pdp, { 'x-pdp-fault': fault }),
    );
    clients.push(rawCheck(pdp, { 'x-pdp-latency': '1h' }));
    await pdp.waitForRequests(5);
    await pdp[end]();
    for (const { ended } of clients) expect((await ended).text).not.toContain('explanation');
  },
);

test('a release lets go only what it matches, also during a delay', async () => {
  const pdp = await emulator({ faults: [{ fault: 'hold', latency: 50 }] });
  const [view, remove] = [outcome(pdp, GRANTED), outcome(pdp, STEP_UP)];
  await pdp.waitForRequests(2);
  expect(await pdp.release({ permission: '*.delete' })).toBe(1);
  expect(await remove).toBe('step-up');
  expect((await pdp.status()).held).toBe(1);
  expect([await pdp.release(), await pdp.release()]).toEqual([1, 0]);
  expect(await view).toBe('granted');
});

test('a held answer is the verdict from when it was asked', async () => {
  const pdp = await emulator({ fault: 'hold' });
  const held = check(pdp);
  await pdp.waitForRequests(1);
  await pdp.setPolicy({});
  await pdp.release();
  expect((await held).json.data.allowed).toBe(true);
});

test('10,000 requests may be pending in all sandboxes together, and one more is refused', async () => {
  const pdp = await emulator({ fault: 'hang' });
  const sandbox = await pdp.createSandbox({ faults: [{ fault: 'hang' }] });
  const { socket } = rawCheck(sandbox, { connection: 'keep-alive' });
  socket.write(requestText(sandbox.baseUrl).repeat(9999));
  await sandbox.waitForRequests(1, { since: 9999, waitMs: 60_000 });
  expect((await check(pdp)).json).toMatchObject({
    status: 503,
    detail: expect.stringContaining('the limit is 10,000 requests'),
  });
  await sandbox.close();
  expect((await check(pdp, GRANTED, { 'x-pdp-latency': '1' })).status).toBe(200);
});

test('pending requests may hold 64 MB of bodies', async () => {
  const pdp = await emulator({ fault: 'hang' });
  const large = { ...GRANTED, padding: 'x'.repeat(2 ** 20 - 1000) };
  for (let sent = 0; sent < 64; sent += 1) rawCheck(pdp, {}, large);
  await pdp.waitForRequests(1, { since: 63, waitMs: 60_000 });
  expect((await pdp.stats()).pending).toBe(64);
  expect((await check(pdp, large)).status).toBe(503);
});
