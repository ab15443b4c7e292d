import { expect, test, vi } from 'vitest';
import { answeredBy } from '../rigs/doubles.js';
import { after, fakeTime, mountTable } from '../rigs/table.js';

const pass = fakeTime();
const GRANT = { status: 200, json: async () => ({ allowed: true }) };
const maxAgeMs = 10_000;

function table(rows, latencyMs, config = {}) {
  const pdp = { hangs: false };
  const answer = () => (pdp.hangs ? new Promise(() => {}) : after(latencyMs, () => GRANT));
  const { client, onError } = answeredBy(answer, config);
  const warnings = () =>
    onError.mock.calls.map(([error]) => error).filter(({ message }) => /maxAgeMs/.test(message));
  return { ...mountTable(rows, { client, maxAgeMs }), pdp, warnings };
}

test.each([
  ['too many rows', 36, 2000, { timeoutMs: 3000 }],
  ['one slow row', 1, 6000, { timeoutMs: 60_000 }],
  ['answers that are too old when they come', 1, 11_000, { timeoutMs: 60_000 }],
])('with %s, onError says once what would help', async (_name, rows, latencyMs, config) => {
  const { warnings, wasEverDenied } = table(rows, latencyMs, config);
  await pass(60_000);
  expect(wasEverDenied()).toBe(true);
  expect(warnings()).toMatchObject([
    { reason: 'timeout', message: expect.stringContaining('raise maxAgeMs or maxConcurrent') },
  ]);
});

test('following that advice ends the denials and the warning', async () => {
  const { warnings, wasEverDenied } = table(36, 2000, { timeoutMs: 3000, maxConcurrent: 18 });
  await pass(60_000);
  expect([wasEverDenied(), warnings()]).toEqual([false, []]);
});

test.each([
  ['a sleep', () => vi.setSystemTime(Date.now() + 3_600_000)],
  [
    'an outage',
    async (pdp) => {
      pdp.hangs = true;
      await pass(9000);
      pdp.hangs = false;
    },
  ],
])('grants that lapse in %s are no reason to warn', async (_name, interrupt) => {
  const { pdp, warnings, wasEverDenied, tally } = table(36, 100);
  await pass(5050);
  await interrupt(pdp);
  await pass(20_000);
  expect([wasEverDenied(), tally(), warnings()]).toEqual([true, { granted: 36 }, []]);
});
