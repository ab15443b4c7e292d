import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test, vi } from 'vitest';
import { connectPdp } from '../../../contracts/src/control/client.js';
import { IamClient } from '../../src/index.js';
import { VIEW } from '../rigs/doubles.js';
import { PATIENT_MS, SHOP_POLICY } from '../rigs/emulator.js';

const CLI = fileURLToPath(new URL('../../../dist/cli/main.js', import.meta.url));

test('the client passes against `pdpkit serve --production`, without a warning', async () => {
  const options = ['--production', '--port', '0', '--json'];
  const server = spawn(process.execPath, [CLI, 'serve', SHOP_POLICY, ...options], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  onTestFinished(() => void server.kill());
  const lines = createInterface(server.stdout);
  const [ready] = await Promise.race([once(lines, 'line'), once(lines, 'close')]);
  expect(ready, 'the first line of `pdpkit serve`').toBeDefined();
  const { url, baseUrl } = JSON.parse(ready);

  const client = new IamClient({ baseUrl, token: async () => 'any', timeoutMs: PATIENT_MS });
  // The same query twice, then another: a reused key would be replayed, then refused.
  const [first, second] = [await client.check(VIEW), await client.check(VIEW)];
  expect([first.allowed, second.allowed]).toEqual([true, true]);
  expect(second.decisionId).not.toBe(first.decisionId);
  expect(await client.can({ ...VIEW, permission: 'shop:item.edit' })).toBe(true);
  expect(await client.listResources({ id: 'bo' }, 'member')).toHaveLength(1);
  const { entries } = await connectPdp(url).journal();
  expect(entries.map(({ warnings }) => warnings)).toEqual([[], [], [], []]);

  const onError = vi.fn();
  expect(await new IamClient({ baseUrl, onError, timeoutMs: PATIENT_MS }).can(VIEW)).toBe(false);
  expect(onError.mock.calls).toMatchObject([[{ reason: 'status', status: 401 }]]);
});
