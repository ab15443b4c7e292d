// Builds both packages.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import type { BuildOptions } from 'esbuild';
import { buildCommandLine } from './build-command-line.js';
import { buildDashboard } from './build-dashboard.js';
import { buildLibrary } from './build-library.js';
import { finishTypes } from './build-types.js';

async function run(command: string): Promise<void> {
  // To standard error, so that `npm pack --json` prints nothing but its JSON.
  const [code] = await once(spawn(command, { shell: true, stdio: ['ignore', 2, 2] }), 'exit');
  if (code !== 0) throw new Error(`"${command}" failed.`);
}

const forNode: BuildOptions = {
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  logLevel: 'warning',
};

rmSync('dist', { recursive: true, force: true });
await Promise.all([
  buildLibrary(forNode),
  buildCommandLine(forNode),
  buildDashboard(),
  run('tsc -p tsconfig.types.json').then(finishTypes),
  run('npm run --silent --if-present build --workspace client-hooks'),
]);
