import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { startProcessGroup } from '#contracts/processes/process-group.js';
import { browserForFile } from '../browser.js';

const run = promisify(execFile);
const { open } = browserForFile();

test('the dashboard works from the packed tarball', async () => {
  const cwd = mkdtempSync(join(tmpdir(), 'pdpkit-packed-'));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  const packed = await run('npm', [
    'pack',
    '--json',
    '--ignore-scripts',
    '--pack-destination',
    cwd,
  ]);
  await run('tar', ['xzf', JSON.parse(packed.stdout)[0].filename], { cwd });

  const serve = [process.execPath, 'package/dist/cli/main.js', 'serve', '--port', '0', '--json'];
  const { child, stop } = await startProcessGroup(serve, { cwd });
  onTestFinished(() => stop());
  const [ready] = await once(createInterface({ input: child.stdout! }), 'line');
  const page = await open(JSON.parse(ready).url);
  expect(await page.getByText(/^curl .*shop:item.view/).textContent()).toContain('"id":"ada"');
});
