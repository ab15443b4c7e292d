// Bundles the command line with its dependencies: finding and reading their files is most of a start.
import { chmodSync, writeFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { basename } from 'node:path';
import { build, type BuildOptions, type Plugin } from 'esbuild';
import { buildOnDemandLibraries, onDemandLibraries, REQUIRE_BANNER } from './build-on-demand.js';
import { UNUSED_BY_FASTIFY } from './fastify-bundling.js';
import { licencesOf } from './licences.js';

/**
 * Fastify loads these up front, which is slow, for features that the emulator does not use: its own
 * TLS and HTTP/2 servers, plugins that name a Fastify version, and trusted proxies.
 */
const NEVER_CALLED = /^(node:https|node:http2|semver|@fastify\/proxy-addr)$/;

const lighterFastify: Plugin = {
  name: 'lighter-fastify',
  setup(bundler) {
    bundler.onResolve({ filter: NEVER_CALLED }, ({ path, importer }) =>
      /node_modules.fastify.lib/.test(importer) ? { path, namespace: 'unused' } : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: 'unused' }, () => ({ contents: '' }));
  },
};

/**
 * Leaves out each module that is loaded only at first use, and notes it in `later`.
 * Those become bundles of their own, and so must share no state with the rest.
 */
function leavingForLater(later: Map<string, string>): Plugin {
  return {
    name: 'leaving-for-later',
    setup(bundler) {
      bundler.onResolve({ filter: /./ }, async ({ path, kind, resolveDir }) => {
        if (kind !== 'dynamic-import' || isBuiltin(path)) return undefined;
        const found = await bundler.resolve(path, { kind: 'import-statement', resolveDir });
        const name = basename(path, '.js');
        later.set(name, found.path);
        return { path: `./${name}.cjs`, external: true };
      });
    },
  };
}

/** One function, as server/src/cli/launch.ts expects it, since V8 caches only a script. */
async function buildServe(options: BuildOptions, plugins: Plugin[]): Promise<void> {
  const later = new Map<string, string>();
  const asScript: BuildOptions = {
    ...options,
    format: 'cjs',
    splitting: false,
    // A first start has no cache, and short names take some 4% off it.
    minifyIdentifiers: true,
    outdir: 'dist/cli/serve',
    outExtension: { '.js': '.cjs' },
    supported: { 'dynamic-import': false },
  };
  await build({
    ...asScript,
    entryPoints: { main: 'server/src/cli/main-serve.ts' },
    plugins: [...plugins, leavingForLater(later)],
    banner: { js: '(function (require, bundleUrl) { "use strict";' },
    footer: { js: '})' },
    define: { 'import.meta.url': 'bundleUrl' },
  });
  await build({ ...asScript, entryPoints: Object.fromEntries(later) });
}

export async function buildCommandLine(forNode: BuildOptions): Promise<void> {
  const options: BuildOptions = {
    ...forNode,
    external: [...UNUSED_BY_FASTIFY, 'playwright-core'],
    minifyWhitespace: true,
    minifySyntax: true,
    legalComments: 'none',
  };
  const plugins = [lighterFastify, onDemandLibraries('../..')];
  const banner = { js: REQUIRE_BANNER };
  const [onDemand, { metafile }] = await Promise.all([
    buildOnDemandLibraries(),
    build({
      ...options,
      entryPoints: ['server/src/cli/main.ts'],
      plugins,
      banner,
      outdir: 'dist/cli/all',
      metafile: true,
    }),
    buildServe(options, plugins),
    build({
      entryPoints: ['server/src/cli/launch.ts'],
      banner: { js: '#!/usr/bin/env node' },
      outfile: 'dist/cli/main.js',
    }),
  ]);
  chmodSync('dist/cli/main.js', 0o755);
  writeFileSync(
    'dist/cli/LICENSES.txt',
    licencesOf([...Object.keys(metafile.inputs), ...onDemand]),
  );
}
