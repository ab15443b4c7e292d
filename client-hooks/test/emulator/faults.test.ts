import { afterAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { startPdp } from '../../../server/src/index.js';
import { IamClient } from '../../src/index.js';
import { nativeFetch } from '../rigs/native-fetch.js';
import { VIEW } from '../rigs/doubles.js';
import { emulator, PATIENT_MS, SHOP_POLICY } from '../rigs/emulator.js';

const sandbox = emulator();
const lister = await startPdp({ policy: SHOP_POLICY, port: 0 });
const catalogue = await lister.catalogue();
afterAll(() => lister.close());

/** These never finish, so only the deadline ends them. */
const ENDLESS = ['hang', 'stall-body', 'drip'];

/** Makes the client's deadline pass when the test says, and leaves every other timer real. */
function deadlineByHand() {
  const timers = vi.spyOn(globalThis, 'setTimeout');
  onTestFinished(() => timers.mockRestore());
  return () => timers.mock.calls.find(([, ms]) => ms === PATIENT_MS + 1)[0]();
}

test('the catalogue has faults of each level', () => {
  expect(new Set(catalogue.map(({ level }) => level))).toEqual(
    new Set(['must', 'should', 'benign']),
  );
});

describe.each([
  ["Node's fetch", fetch],
  ["a fetch like React Native's", nativeFetch],
])('with %s', (_name, send) => {
  test.each(catalogue)('$level: $name', async ({ name, level }) => {
    let headersCame;
    const headers = new Promise((resolve) => (headersCame = resolve));
    const { client, pdp, arrived, errors } = await sandbox({
      timeoutMs: PATIENT_MS + 1,
      fetch: (url, init) => send(url, init).finally(headersCame),
    });
    await pdp.setFaults([{ fault: name }]);
    const passDeadline = deadlineByHand();
    const granted = client.can(VIEW);
    const [entry] = await arrived(1, { fault: name });
    if (name === 'hold') await pdp.release();
    if (ENDLESS.includes(name)) {
      if (name !== 'hang' && send === fetch) await headers;
      passDeadline();
    }

    expect(await granted).toBe(level === 'benign');
    // The policy grants, so a denial is the fault's doing.
    expect(entry.outcome).toBe('granted');
    expect(errors.some(({ reason }) => reason === 'timeout')).toBe(ENDLESS.includes(name));
    if (ENDLESS.includes(name)) {
      expect(await arrived(1, { pending: false })).toMatchObject([{ clientLeft: true }]);
    }
  });
});

test.each(ENDLESS)('a real deadline ends %s', async (fault) => {
  const { client, pdp, errors } = await sandbox({ timeoutMs: 200 });
  await pdp.setFaults([{ fault }]);
  expect(await client.can(VIEW)).toBe(false);
  expect(errors).toMatchObject([{ reason: 'timeout' }]);
});

test.each([
  ['reset', 2],
  ['reset-mid-body', 2],
  ['status-503', 1],
  ['redirect-307', 1],
  ['invalid-json', 1],
])('with retries, %s once makes %d requests', async (fault, count) => {
  const { client, pdp, requests } = await sandbox({ retries: 3 });
  await pdp.setFaults([{ fault, times: 1 }]);
  expect(await client.can(VIEW)).toBe(count === 2);
  expect(await requests()).toHaveLength(count);
});

test('a PDP that has stopped is a denial', async () => {
  const pdp = await startPdp({ policy: SHOP_POLICY, port: 0 });
  const client = new IamClient({ baseUrl: pdp.baseUrl, timeoutMs: PATIENT_MS });
  expect(await client.can(VIEW)).toBe(true);
  await pdp.close();
  expect(await client.can(VIEW)).toBe(false);
});

test('listResources lists, and is empty under a fault', async () => {
  const { client, pdp } = await sandbox();
  const bo = { id: 'bo' };
  expect(await client.listResources(bo, 'member')).toEqual([{ type: 'group', id: 'buyers' }]);
  await pdp.setFaults([{ fault: 'status-500-with-verdict', match: { route: 'list' } }]);
  expect(await client.listResources(bo, 'member')).toEqual([]);
});
