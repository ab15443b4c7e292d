// Builds both packages.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, rmSync, writeFileSync } from 'node:fs';
import { build, type BuildOptions } from 'esbuild';
import { buildDashboard } from './build-dashboard.js';
import { licencesOf } from './licences.js';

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
    outdir: 'dist/lib',
  });
}

/** With its dependencies inside: finding and reading their hundreds of files is most of a start. */
async function buildCommandLine(): Promise<void> {
  const { metafile } = await build({
    ...forNode,
    entryPoints: ['server/src/cli/main.ts'],
    // Fastify loads these only for features that the emulator does not use.
    external: [
      '@fastify/ajv-compiler',
      '@fastify/fast-json-stringify-compiler',
      'light-my-request',
      'pino',
    ],
    banner: {
      js: "import { createRequire as bundleRequire } from 'node:module'; const require = bundleRequire(import.meta.url);",
    },
    minifyWhitespace: true,
    legalComments: 'none',
    metafile: true,
    outdir: 'dist/cli',
  });
  chmodSync('dist/cli/main.js', 0o755);
  writeFileSync('dist/cli/LICENSES.txt', licencesOf(Object.keys(metafile.inputs)));
}

rmSync('dist', { recursive: true, force: true });
await Promise.all([
  buildLibrary(),
  buildCommandLine(),
  buildDashboard(),
  run('tsc -p tsconfig.types.json'),
  run('npm run --silent --if-present build --workspace client-hooks'),
]);
