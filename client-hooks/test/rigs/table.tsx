import { afterEach, beforeEach, vi } from 'vitest';
import { usePermissions } from '../../src/index.js';
import { ADA } from './doubles.js';
import { mountHook, settle } from './stage.js';

/** Fakes the timers for each test of the file, and gives a function that lets time pass. */
export function fakeTime() {
  beforeEach(() => void vi.useFakeTimers());
  afterEach(() => {
    vi.useRealTimers();
    vi.restoreAllMocks();
  });
  return async (ms) => {
    await settle();
    await vi.advanceTimersByTimeAsync(ms);
    await settle();
  };
}

export const after = (ms, make) => new Promise((resolve) => setTimeout(() => resolve(make()), ms));

/** Mounts a query for each of `count` items. `tally` counts the rows in each state. */
export function mountTable(count, provider, permission = 'view') {
  const rows = Array.from({ length: count }, (_, id) => ({
    permission,
    resource: `item:${id}`,
  }));
  const view = mountHook(() => usePermissions(rows), { subject: ADA, ...provider });
  function tally() {
    const counts = {};
    for (const shape of view.now().split(',')) counts[shape] = (counts[shape] ?? 0) + 1;
    return counts;
  }
  return { ...view, tally, wasEverDenied: () => view.shapes().join().includes('denied') };
}
