// Writes dist/lib: the package's entries, for `import` and for `require`.
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { build, type BuildOptions } from 'esbuild';
import { buildFetch } from './build-fetch.js';
import { onDemandLibraries, REQUIRE_BANNER } from './build-on-demand.js';
import { UNUSED_BY_FASTIFY } from './fastify-bundling.js';
import { licencesOf } from './licences.js';

const ENTRIES = {
  index: 'server/src/index.ts',
  contracts: 'server/src/contracts.ts',
  vitest: 'server/src/testing/index.ts',
  jest: 'server/src/testing/jest.ts',
  playwright: 'server/src/testing/playwright.ts',
};

/** Those that a Jest test may require. Node itself can require the others as they are. */
const REQUIRED_UNDER_JEST = ['index', 'contracts', 'jest', 'fetch'];

/**
 * Fastify is not among them, and so is bundled. Installed, it would bring a package that the
 * emulator never loads and that refuses Node 20.
 */
function installedWithThePackage(): string[] {
  const manifest = JSON.parse(readFileSync('package.json', 'utf8')) as Record<string, object>;
  return Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies });
}

export async function buildLibrary(forNode: BuildOptions): Promise<void> {
  const { metafile } = await build({
    ...forNode,
    entryPoints: ENTRIES,
    external: [...installedWithThePackage(), ...UNUSED_BY_FASTIFY],
    plugins: [onDemandLibraries('..')],
    banner: { js: REQUIRE_BANNER },
    outdir: 'dist/lib',
    metafile: true,
  });
  const bundled = [...Object.keys(metafile.inputs), ...(await buildFetch())];
  writeFileSync('dist/lib/LICENSES.txt', licencesOf(bundled));

  copyFileSync('server/src/testing/require-entry.cjs', 'dist/lib/require-entry.cjs');
  for (const name of REQUIRED_UNDER_JEST) {
    const code = `module.exports = require('./require-entry.cjs')(require.resolve('./${name}.js'));\n`;
    writeFileSync(`dist/lib/${name}.cjs`, code);
  }
}
