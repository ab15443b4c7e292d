import { expect, test } from 'vitest';
import { startProcessGroup } from '../src/processes/process-group.js';

test('a dozen children, as many workers have, share one exit listener, so Node does not warn', async () => {
  const before = process.listenerCount('exit');
  const groups = await Promise.all(
    Array.from({ length: 12 }, () => startProcessGroup(['sleep', '600'], {})),
  );
  const during = process.listenerCount('exit');
  await Promise.all(groups.map((group) => group.stop()));
  expect(during).toBeLessThanOrEqual(before + 1);
  expect(process.listenerCount('exit')).toBe(before);
});
