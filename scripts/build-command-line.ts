// Bundles the command line with its dependencies: finding and reading their files is most of a start.
import { chmodSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { build, type BuildOptions, type Plugin } from 'esbuild';
import { buildOnDemandLibraries, onDemandLibraries } from './build-on-demand.js';
import { UNUSED_BY_FASTIFY } from './fastify-bundling.js';
import { licencesOf } from './licences.js';

/** What a library loads up front, which is slow, for features that pdpkit does not use. */
const NEVER_CALLED: [importers: RegExp, modules: RegExp][] = [
  // Fastify's own TLS and HTTP/2 servers, plugins that name a Fastify version, and trusted proxies.
  [/node_modules.fastify.lib/, /^(node:https|node:http2|semver|@fastify\/proxy-addr)$/],
  // undici's `fetch`, WebSockets, mocks, caches and interceptors.
  [/node_modules.undici.index\.js/, /^\.\/lib\/(web|mock|cache|interceptor)\//],
];

const lighterLibraries: Plugin = {
  name: 'lighter-libraries',
  setup(bundler) {
    for (const [importers, filter] of NEVER_CALLED) {
      bundler.onResolve({ filter }, ({ path, importer }) =>
        importers.test(importer) ? { path, namespace: 'unused' } : undefined,
      );
    }
    // undici makes one CacheStorage as it loads.
    bundler.onLoad({ filter: /./, namespace: 'unused' }, ({ path }) => ({
      contents: path.endsWith('/cachestorage') ? 'exports.CacheStorage = class {};' : '',
    }));
  },
};

/** Each is loaded only at first use, from a bundle of its own, and so must share no state with the rest. */
const FOR_LATER: Record<string, string> = {
  jose: 'jose',
  selfsigned: 'selfsigned',
  undici: 'undici',
  send: '@fastify/send',
  'tough-cookie': 'tough-cookie',
  'grpc-methods': './server/src/dialects/cerbos/grpc-methods.ts',
};

const leavingForLater: Plugin = {
  name: 'leaving-for-later',
  setup(bundler) {
    bundler.onResolve({ filter: /./ }, ({ path, kind }) => {
      const name = basename(path, '.js');
      const isForLater = kind === 'dynamic-import' && name in FOR_LATER;
      return isForLater ? { path: `./${name}.cjs`, external: true } : undefined;
    });
  },
};

export async function buildCommandLine(forNode: BuildOptions): Promise<void> {
  const plugins = [lighterLibraries, onDemandLibraries('../..')];
  const options = {
    ...forNode,
    format: 'cjs',
    splitting: false,
    external: [...UNUSED_BY_FASTIFY, 'playwright-core'],
    // A first start has no cache, and short names take some 4% off it.
    minify: true,
    legalComments: 'none',
    outdir: 'dist/cli/bundles',
    outExtension: { '.js': '.cjs' },
    supported: { 'dynamic-import': false },
    metafile: true,
  } satisfies BuildOptions;
  const [onDemand, commands, later] = await Promise.all([
    buildOnDemandLibraries(),
    // Each is one function, as server/src/cli/launch.ts expects it, since V8 caches only a script.
    build({
      ...options,
      entryPoints: { serve: 'server/src/cli/main-serve.ts', all: 'server/src/cli/main.ts' },
      plugins: [...plugins, leavingForLater],
      banner: { js: '(function (require, bundleUrl) { "use strict";' },
      footer: { js: '})' },
      define: { 'import.meta.url': 'bundleUrl' },
    }),
    build({ ...options, entryPoints: FOR_LATER, plugins }),
    build({
      entryPoints: ['server/src/cli/launch.ts'],
      banner: { js: '#!/usr/bin/env node' },
      outfile: 'dist/cli/main.js',
    }),
  ]);
  chmodSync('dist/cli/main.js', 0o755);
  const bundled = [commands, later].flatMap(({ metafile }) => Object.keys(metafile.inputs));
  writeFileSync('dist/cli/LICENSES.txt', licencesOf([...bundled, ...onDemand]));
}
