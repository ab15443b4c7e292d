import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { startProcessGroup } from '#contracts/processes/process-group.js';
import { send } from '../../../server/test/emulator.js';

async function demo(variables) {
  const env = { ...process.env, PORT: '0', PDPKIT_PORT: '0', ...variables };
  const command = [process.execPath, '--import', 'tsx', 'examples/shop/demo.ts'];
  const group = await startProcessGroup(command, { env });
  onTestFinished(() => group.stop());
  let output = '';
  for (const stream of [group.child.stdout, group.child.stderr]) {
    stream!.on('data', (chunk) => (output += chunk));
  }
  return { ...group, output: () => output };
}

test('the demo prints the addresses of a shop and of the dashboard of its emulator', async () => {
  const { output, signal, exited } = await demo({});
  await expect.poll(output, { timeout: 100_000 }).toContain('Ctrl+C');
  const [shop, dashboard] = output().match(/http\S+/g)!;
  expect((await send('GET', shop)).text).toContain('<title>Example shop');
  expect((await send('GET', dashboard)).text).toContain('<title>pdpkit');
  const { address } = (await send('GET', `${dashboard}status`)).json;
  expect((await send('GET', `${shop}/api/settings`)).json.pdpUrl).toBe(address.baseUrl);
  signal('SIGINT');
  expect(await exited).toBe(0);
});

test('a port that is not one is refused by name', async () => {
  const { child, output } = await demo({ PORT: 'eighty' });
  expect(await once(child, 'close')).toEqual([2, null]);
  expect(output()).toContain('PORT must be a port from 0 to 65535, not "eighty".');
});
