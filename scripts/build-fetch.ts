// Writes `pdpkit/fetch` as one file that imports nothing, so that any bundler or browser takes it.
import { build } from 'esbuild';

const STAND_INS = './server/src/fetch/stand-ins';

/** Gives the files that went into it. */
export async function buildFetch(): Promise<string[]> {
  const { metafile } = await build({
    entryPoints: { fetch: 'server/src/fetch/index.ts' },
    bundle: true,
    format: 'esm',
    platform: 'browser',
    target: 'es2022',
    alias: { 'node:crypto': `${STAND_INS}/crypto.ts`, 'node:zlib': `${STAND_INS}/zlib.ts` },
    inject: [`${STAND_INS}/buffer.ts`],
    minifyWhitespace: true,
    minifySyntax: true,
    legalComments: 'none',
    outdir: 'dist/lib',
    metafile: true,
    logLevel: 'warning',
  });
  return Object.keys(metafile.inputs);
}
