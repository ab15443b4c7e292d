import { basename } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';

export const BUDGET_BYTES = 7168;

/**
 * Bundles an app in `directory` that imports `names`, and gives the gzipped bytes of all that it
 * loads before any `import()`. React is left out, since the app has it anyway.
 */
export async function upFrontSize(directory: string, names: string): Promise<number> {
  const { metafile, outputFiles } = await build({
    stdin: { contents: `export ${names} from '@pdpkit/react';`, resolveDir: directory },
    bundle: true,
    splitting: true,
    minify: true,
    format: 'esm',
    external: ['react'],
    outdir: 'out',
    write: false,
    metafile: true,
  });
  const upFront = new Set(['out/stdin.js']);
  for (const path of upFront) {
    for (const imported of metafile.outputs[path]?.imports ?? []) {
      if (imported.kind === 'import-statement' && !imported.external) upFront.add(imported.path);
    }
  }
  return [...upFront].reduce((bytes, path) => {
    const file = outputFiles.find((output) => basename(output.path) === basename(path));
    if (!file) throw new Error(`esbuild wrote no ${path}`);
    return bytes + gzipSync(file.contents).length;
  }, 0);
}
