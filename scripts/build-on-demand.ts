// The libraries that only some policies need, each in a file that is read when first required.
import { build, type Plugin } from 'esbuild';

const FILES: Record<string, string> = { '@marcbachmann/cel-js': 'cel', re2js: 're2' };

/** An ES module has no `require` of its own. */
export const REQUIRE_BANNER =
  "import { createRequire as bundleRequire } from 'node:module'; const require = bundleRequire(import.meta.url);";

/** Keeps them out of a bundle. `dist` is the way from that bundle's folder to dist/. */
export function onDemandLibraries(dist: string): Plugin {
  return {
    name: 'on-demand-libraries',
    setup(bundler) {
      bundler.onResolve({ filter: /^(@marcbachmann\/cel-js|re2js)$/ }, ({ path }) => ({
        path: `${dist}/on-demand/${FILES[path]}.cjs`,
        external: true,
      }));
    },
  };
}

/** Gives the files that went into them. CommonJS, since not every Node can require anything else. */
export async function buildOnDemandLibraries(): Promise<string[]> {
  const { metafile } = await build({
    entryPoints: Object.entries(FILES).map(([library, out]) => ({ in: library, out })),
    bundle: true,
    format: 'cjs',
    platform: 'node',
    target: 'node20',
    minifyWhitespace: true,
    legalComments: 'none',
    outdir: 'dist/on-demand',
    outExtension: { '.js': '.cjs' },
    metafile: true,
    logLevel: 'warning',
  });
  return Object.keys(metafile.inputs);
}
