// Writes `pdpkit/fetch` as one file that imports nothing, so that any bundler or browser takes it.
import { build, type BuildOptions } from 'esbuild';

const STAND_INS = './server/src/fetch/stand-ins';

const OPTIONS = {
  entryPoints: { fetch: 'server/src/fetch/index.ts' },
  bundle: true,
  platform: 'browser',
  alias: { 'node:crypto': `${STAND_INS}/crypto.ts`, 'node:zlib': `${STAND_INS}/zlib.ts` },
  inject: [`${STAND_INS}/buffer.ts`, `${STAND_INS}/globals.ts`],
  minifyWhitespace: true,
  minifySyntax: true,
  legalComments: 'none',
  outdir: 'dist/lib',
  logLevel: 'warning',
} satisfies BuildOptions;

/** Gives the files that went into it. */
export async function buildFetch(): Promise<string[]> {
  // For Jest, where it has to see the test's timers, and for Metro, which lacks some newer syntax.
  await build({ ...OPTIONS, format: 'cjs', target: 'es2020', outExtension: { '.js': '.cjs' } });
  const { metafile } = await build({ ...OPTIONS, format: 'esm', target: 'es2022', metafile: true });
  return Object.keys(metafile.inputs);
}
