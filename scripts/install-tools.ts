import { execFileSync } from 'node:child_process';
import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';

/**
 * Installs a folder that has its own package.json and lockfile, unless that is done already. Large
 * tools live in such folders, so that only the tests that need them pay for them.
 */
export function installTools(folder: string): void {
  const installed = join(folder, 'node_modules/.package-lock.json');
  const wantedAt = statSync(join(folder, 'package-lock.json')).mtimeMs;
  if (existsSync(installed) && statSync(installed).mtimeMs >= wantedAt) return;
  const flags = ['--prefix', '.', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund'];
  execFileSync('npm', ['ci', ...flags], { cwd: folder, stdio: 'pipe' });
}
