import { execSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { serve, start } from '../command-line.js';
import { access, editing } from './requests.js';

test("the log names the dialect, and shows a batch's items", async () => {
  const pdp = await serve(['--fault', 'item-error']);
  await access({ baseUrl: pdp.url }, 'evaluations', editing(...'abcdefghijklmnopqrstuv'));
  await pdp.printed(/and 2 more/);
  expect(pdp.output.stdout).toMatch(/200 {2}batch +POST \/access\/v1\/evaluations .* authzen$/m);
  expect(pdp.output.stdout).toContain(
    'faulted  user:ada edit record:t  item-error (policy: denied)',
  );
});

test("the banner's curl line is granted in the chosen dialect, over TLS", async () => {
  const folder = mkdtempSync(join(tmpdir(), 'pdpkit-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const pdp = start(['serve', '--port', '0', '--dialect', 'authzen', '--tls', folder]);
  await pdp.printed(/cert\.pem/);
  const [curl] = /curl .*/.exec(pdp.output.stdout);
  expect(curl).toMatch(/https:.*\/access\/v1\/evaluation /);
  expect(JSON.parse(execSync(curl).toString())).toEqual({ decision: true });
});
