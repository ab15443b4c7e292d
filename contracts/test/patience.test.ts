import { expect, test } from 'vitest';
import { createPatience } from '../src/verify/client/patience.js';

const open = { id: 1, pending: true, fault: 'hang' };
const done = { id: 1, pending: false, fault: 'reset' };
const terms = { timeoutMs: 500, retryingMs: 12_000 };

test.each([
  ['a driver that is starting', 20_000, undefined, 20_000],
  ['a request that stays open', 3000, open, 20_000],
  ['silence after a request', 5000, done, 20_000],
  ['silence from a warm driver', 5000, undefined, undefined],
])('%s is waited for %i ms and no longer', (_, ms, newest, startMs) => {
  const patience = createPatience({ ...terms, startMs });
  patience(0, newest, newest ? 1 : 0);
  expect(patience(ms, newest, newest ? 1 : 0)).toBeUndefined();
  expect(patience(1, newest, newest ? 1 : 0)).toMatch(/^The /);
});

test('each retry renews the wait, until the time for retries is up', () => {
  const patience = createPatience(terms);
  for (let id = 1; id <= 4; id++) expect(patience(3000, { ...open, id }, id)).toBeUndefined();
  expect(patience(1, { ...open, id: 5 }, 5)).toContain('kept trying');
});

test.each([
  ['reset', 12],
  ['redirect-loop', 600],
])('under %s a client may send %i requests and no more', (fault, most) => {
  const patience = createPatience(terms);
  expect(patience(1, { ...done, fault }, most)).toBeUndefined();
  expect(patience(1, { ...done, fault }, most + 1)).toContain('kept trying');
});
