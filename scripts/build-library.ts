// Writes dist/lib: the package's entries, for `import` and for `require`.
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { build, type BuildOptions, type Plugin } from 'esbuild';
import { buildFetch } from './build-fetch.js';
import { onDemandLibraries, REQUIRE_BANNER } from './build-on-demand.js';
import { UNUSED_BY_FASTIFY } from './fastify-bundling.js';
import { licencesOf } from './licences.js';

const ENTRIES = {
  index: 'server/src/index.ts',
  contracts: 'server/src/contracts.ts',
  vitest: 'server/src/testing/index.ts',
  playwright: 'server/src/testing/playwright.ts',
  matchers: 'server/src/testing/matchers.ts',
  'suite-emulator': 'server/src/testing/suite-emulator.ts',
};

/** Those that run outside Jest's sandbox. The last two are there for jest.cjs alone. */
const REQUIRED_UNDER_JEST = ['index', 'contracts', 'matchers', 'suite-emulator'];

/**
 * Fastify is not among them, and so is bundled. Installed, it would bring a package that the
 * emulator never loads and that refuses Node 20. TypeBox is installed for its types alone, since
 * its hundreds of files are slow to load.
 */
function installedWithThePackage(): string[] {
  const manifest = JSON.parse(readFileSync('package.json', 'utf8')) as Record<string, object>;
  const names = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies });
  return names.filter((name) => name !== '@sinclair/typebox');
}

const outsideTheSandbox: Plugin = {
  name: 'outside-the-sandbox',
  setup(bundler) {
    bundler.onResolve({ filter: /\/(suite-emulator|matchers)\.js$/ }, ({ path }) => ({
      path: path.replace(/js$/, 'cjs'),
      external: true,
    }));
  },
};

/** The hooks' contract has to render with the test's own React, so Jest itself loads this entry. */
async function buildForJest(forNode: BuildOptions): Promise<string[]> {
  const { metafile } = await build({
    ...forNode,
    entryPoints: ['server/src/testing/jest.ts'],
    format: 'cjs',
    splitting: false,
    external: ['react', 'react-dom'],
    // Jest runs `import()` only with a flag.
    supported: { 'dynamic-import': false },
    plugins: [outsideTheSandbox],
    outfile: 'dist/lib/jest.cjs',
    metafile: true,
  });
  const forImport =
    "import jest from './jest.cjs';\nexport const { describeHooksContract, matchers } = jest;\n";
  writeFileSync('dist/lib/jest.js', forImport);
  return Object.keys(metafile.inputs);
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
  const bundled = [
    ...Object.keys(metafile.inputs),
    ...(await buildFetch()),
    ...(await buildForJest(forNode)),
  ];
  writeFileSync('dist/lib/LICENSES.txt', licencesOf(bundled));

  copyFileSync('server/src/testing/require-entry.cjs', 'dist/lib/require-entry.cjs');
  for (const name of REQUIRED_UNDER_JEST) {
    const code = `module.exports = require('./require-entry.cjs')(require.resolve('./${name}.js'));\n`;
    writeFileSync(`dist/lib/${name}.cjs`, code);
  }
}
