import { expect, test } from 'vitest';
import { troubleIn } from '../../src/verify/app/cases/breaches.js';

const SDK = '|     at parse (file:///app/node_modules/@acme/sdk/dist/read.js:7:9)';
const NODE = '|     at process.tick (node:internal/process/task_queues:95:5)';
const OWN = '|     at can (file:///app/src/can.js:3:1)';

test.each([
  [[SDK, NODE], 'thrown inside @acme/sdk'],
  [[SDK, OWN], 'See in its last output'],
  [['| Killed'], 'See in its last output'],
])('the advice after a crash with the output %j is only what that supports', (output, advice) => {
  expect(
    troubleIn({ trouble: { kind: 'crash', problem: '' }, output, entries: [] })[0].fix,
  ).toContain(advice);
});
