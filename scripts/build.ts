// Builds both packages.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { rmSync, writeFileSync } from 'node:fs';
import { build, type BuildOptions } from 'esbuild';
import { buildCommandLine } from './build-command-line.js';
import { buildDashboard } from './build-dashboard.js';
import { onDemandLibraries, REQUIRE_BANNER } from './build-on-demand.js';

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

async function buildLibrary(): Promise<void> {
  await build({
    ...forNode,
    entryPoints: {
      index: 'server/src/index.ts',
      contracts: 'contracts/src/index.ts',
      vitest: 'server/src/testing/index.ts',
    },
    packages: 'external',
    plugins: [onDemandLibraries('..')],
    banner: { js: REQUIRE_BANNER },
    outdir: 'dist/lib',
  });
}

async function buildTypes(): Promise<void> {
  await run('tsc -p tsconfig.types.json');
  // The declarations import `#contracts/...` too, and the source that it names does not ship.
  const scope = { type: 'module', imports: { '#contracts/*': './contracts/src/*' } };
  writeFileSync('dist/types/package.json', JSON.stringify(scope));
}

rmSync('dist', { recursive: true, force: true });
await Promise.all([
  buildLibrary(),
  buildCommandLine(forNode),
  buildDashboard(),
  buildTypes(),
  run('npm run --silent --if-present build --workspace client-hooks'),
]);
