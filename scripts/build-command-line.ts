// Bundles the command line with its dependencies: finding and reading their files is most of a start.
import { writeFileSync } from 'node:fs';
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

/** Sharing its code with the other commands would split `serve` over some thirty files. */
const serveOnly: Plugin = {
  name: 'serve-only',
  setup(bundler) {
    bundler.onResolve({ filter: /^\.\// }, ({ path, importer, kind }) => {
      const isCommand = kind === 'dynamic-import' && /cli.main\.ts$/.test(importer);
      return isCommand && path !== './commands/serve.js' ? { path, external: true } : undefined;
    });
  },
};

const LAUNCHER = `#!/usr/bin/env node
await import(process.argv[2] === 'serve' ? './serve/main.js' : './all/main.js');
`;

export async function buildCommandLine(forNode: BuildOptions): Promise<void> {
  const options: BuildOptions = {
    ...forNode,
    entryPoints: ['server/src/cli/main.ts'],
    external: [...UNUSED_BY_FASTIFY, 'playwright-core'],
    banner: { js: REQUIRE_BANNER },
    // Names stay, for profiles.
    minifyWhitespace: true,
    minifySyntax: true,
    legalComments: 'none',
  };
  const plugins = [lighterFastify, onDemandLibraries('../..')];
  const [onDemand, { metafile }] = await Promise.all([
    buildOnDemandLibraries(),
    build({ ...options, plugins, outdir: 'dist/cli/all', metafile: true }),
    build({ ...options, plugins: [...plugins, serveOnly], outdir: 'dist/cli/serve' }),
  ]);
  writeFileSync('dist/cli/main.js', LAUNCHER, { mode: 0o755 });
  writeFileSync(
    'dist/cli/LICENSES.txt',
    licencesOf([...Object.keys(metafile.inputs), ...onDemand]),
  );
}
