import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';

/** The ids of the client and hooks cases. Vitest lists them without running any. */
export async function suiteNames(folder: string): Promise<string[]> {
  const root = mkdtempSync(join(tmpdir(), 'pdpkit-surface-'));
  const entry = JSON.stringify(join(folder, 'dist/lib/vitest.js'));
  const suites = `
    import { describeClientContract, describeHooksContract } from ${entry};
    const unused = () => {};
    describeClientContract({ createClient: unused, tokens: true });
    describeHooksContract({ IamProvider: unused, usePermission: unused, useCan: unused, createClient: unused });`;
  try {
    writeFileSync(join(root, 'suites.test.js'), suites);
    const vitest = join(folder, 'node_modules/vitest/vitest.mjs');
    await promisify(execFile)(process.execPath, [vitest, 'list', '--json=list.json'], {
      cwd: root,
    });
    const tests = JSON.parse(readFileSync(join(root, 'list.json'), 'utf8')) as { name: string }[];
    return tests.map(({ name }) => name.replace(/^(\w+) contract > (\S+).*/, 'case $1 $2'));
  } finally {
    rmSync(root, { recursive: true, force: true });
  }
}
