// Bundles the shop. Run by itself, it writes dist/, from which `node dist/main.mjs` serves it.
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const absWorkingDir = fileURLToPath(new URL('.', import.meta.url));

export async function buildPage(outdir: string): Promise<void> {
  await build({
    absWorkingDir,
    entryPoints: ['page/index.html', 'page/main.tsx', 'page/shop.css', 'page/logo.svg'],
    loader: { '.html': 'copy', '.svg': 'copy' },
    define: { 'process.env.NODE_ENV': '"production"' },
    bundle: true,
    minify: true,
    format: 'esm',
    // Only the server verifies tokens, so the page never loads this.
    external: ['jose'],
    outdir,
  });
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  await buildPage('dist/page');
  await build({
    absWorkingDir,
    entryPoints: ['server/main.ts'],
    define: { 'process.env.NODE_ENV': '"production"' },
    bundle: true,
    format: 'esm',
    platform: 'node',
    outfile: 'dist/main.mjs',
  });
}
