// Installs and builds whatever is missing or stale, so that each npm command works on a fresh clone.
// Plain JavaScript, because it runs before anything is installed.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const SOURCES = [
  'server/src',
  'server/dashboard',
  'contracts/src',
  'client-hooks/src',
  ...readdirSync('scripts')
    .filter((name) => name.endsWith('.ts'))
    .map((name) => `scripts/${name}`),
  'package-lock.json',
];

/**
 * @param {string} path
 * @returns {number} When the file, or the newest thing in the folder, was changed; 0 if missing.
 */
function changedAt(path) {
  if (!existsSync(path)) return 0;
  const stats = statSync(path);
  const inside = stats.isDirectory() ? readdirSync(path) : [];
  return Math.max(stats.mtimeMs, ...inside.map((name) => changedAt(join(path, name))));
}

/**
 * @param {string} title
 * @param {string} command
 */
function run(title, command) {
  console.error(`${title}...`);
  const { status } = spawnSync(command, { shell: true, stdio: ['ignore', 2, 2] });
  if (status !== 0) {
    console.error(`Set-up stopped: "${command}" failed.`);
    process.exit(status ?? 1);
  }
}

if (changedAt('node_modules/.package-lock.json') < changedAt('package-lock.json')) {
  run('Installing dependencies', 'npm ci --include=dev --ignore-scripts --no-audit --no-fund');
}
if (changedAt('node_modules/.built') < Math.max(...SOURCES.map(changedAt)) || !existsSync('dist')) {
  run('Building', 'npm run --silent build');
  writeFileSync('node_modules/.built', '');
}
