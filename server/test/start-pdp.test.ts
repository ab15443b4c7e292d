import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';

/** Starts two emulators in a new process. It prints whether each has the demo policy. */
function startTwice(options, { hasPolicyFile }) {
  const cwd = mkdtempSync(join(tmpdir(), 'pdpkit-start-'));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  if (hasPolicyFile) writeFileSync(join(cwd, 'pdp.yaml'), 'grants: []');
  const script = `
    import { startPdp } from '${pathToFileURL(resolve('dist/lib/index.js'))}';
    for (const pdp of [await startPdp(${options}), await startPdp(${options})]) {
      console.log(JSON.stringify(await pdp.getPolicy()).includes('shop:'));
      await pdp.close();
    }`;
  return promisify(execFile)(process.execPath, ['--input-type=module', '-e', script], { cwd });
}

test('startPdp keeps to the demo policy beside a ./pdp.yaml, and says so once', async () => {
  const { stdout, stderr } = await startTwice('', { hasPolicyFile: true });
  expect(stdout).toBe('true\ntrue\n');
  expect(stderr).toMatch(/^pdpkit: startPdp\(\) uses the demo policy, not "pdp.yaml".*\n$/);
});

test.each([
  ['', false],
  ['{ policy: {} }', true],
])('startPdp(%s) is silent when no policy is passed over', async (options, hasPolicyFile) => {
  expect((await startTwice(options, { hasPolicyFile })).stderr).toBe('');
});
