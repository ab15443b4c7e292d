import { expect, test, vi } from 'vitest';
import { AuthzenClient } from '../../src/authzen.js';
import { usePermission } from '../../src/index.js';
import { ADA, VIEW } from '../rigs/doubles.js';
import { mountHook } from '../rigs/stage.js';
import { after, fakeTime, mountTable } from '../rigs/table.js';

const pass = fakeTime();

/** A PDP that grants everything after 300 ms, while it is up. */
function slowPdp() {
  const pdp = { isUp: true };
  const fetch = vi.fn(async (_url, { body }) => {
    if (!pdp.isUp) throw new TypeError('fetch failed');
    const evaluations = JSON.parse(body).evaluations?.map(() => ({ decision: true }));
    return after(300, () => ({ status: 200, json: async () => ({ decision: true, evaluations }) }));
  });
  return { pdp, fetch, client: new AuthzenClient({ baseUrl: 'https://pdp.test', fetch }) };
}

test('400 rows take eight requests, six at a time, and a direct check does not wait', async () => {
  const { client, fetch } = slowPdp();
  const table = mountTable(400, { client });
  const direct = vi.fn();
  client.can(VIEW).then(direct);
  await pass(300);
  expect(direct).toHaveBeenCalledWith(true);
  expect(table.tally()).toEqual({ granted: 300, loading: 100 });
  await pass(300);
  expect(table.tally()).toEqual({ granted: 400 });
  expect(fetch).toHaveBeenCalledTimes(9);
});

test('rows that recover at random moments still go out in batches', async () => {
  const { client, fetch, pdp } = slowPdp();
  pdp.isUp = false;
  const table = mountTable(100, { client });
  await pass(0);
  pdp.isUp = true;
  await pass(2500);
  expect(table.tally()).toEqual({ granted: 100 });
  expect(fetch.mock.calls.length).toBeLessThan(15);
});

test('a batch runs while any of its hooks is left, and is aborted with the last', async () => {
  const { client, fetch } = slowPdp();
  const views = ['a', 'b'].map((name) =>
    mountHook(() => usePermission(name), { client, subject: ADA }),
  );
  await pass(0);
  const aborted = [];
  for (const view of views) {
    view.unmount();
    await pass(0);
    aborted.push(fetch.mock.calls.map(([, { signal }]) => signal.aborted));
  }
  expect(aborted).toEqual([[false], [true]]);
});

test('a retry whose hook leaves before its batch does is never sent', async () => {
  const { client, fetch, pdp } = slowPdp();
  pdp.isUp = false;
  const table = mountTable(2, { client });
  await pass(0);
  client.retryFailed();
  table.unmount();
  await pass(0);
  expect([vi.getTimerCount(), fetch.mock.calls.length]).toEqual([0, 1]);
});
