import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { PdpObserver } from '../src/verify/app/observers/pdp-observer.js';

test("after a stall of the kit, a stream still gets the turns that its check's answer needs to pass", async () => {
  const entries = [{ id: 1, time: new Date(Date.now() - 60_000).toISOString() }];
  const observer = new PdpObserver({ journal: async () => ({ entries }) }, undefined);
  const waiting = observer.waitPast(() => true, 0, 300).then(() => 'cut off');
  const passing = nextTurn().then(nextTurn).then(nextTurn);
  expect(await Promise.race([waiting, passing.then(() => 'passed')])).toBe('passed');
});
