// Writes dist/esm and dist/cjs, each with its own declarations.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build, type Plugin } from 'esbuild';
import ts from 'typescript';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const FORMATS = ['esm', 'cjs'] as const;

/** esbuild splits only ES modules, so the lazy part is an entry of its own in both formats. */
const keepVerifierApart: Plugin = {
  name: 'keep-verifier-apart',
  setup(bundler) {
    bundler.onResolve({ filter: /token-verifier\.js$/ }, () => ({
      path: './token-verifier.js',
      external: true,
    }));
  },
};

function writeDeclarations(): void {
  const { config } = ts.readConfigFile('tsconfig.json', ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, '.');
  const program = ts.createProgram(['src/index.ts'], {
    ...options,
    noEmit: false,
    noCheck: true,
    declaration: true,
    emitDeclarationOnly: true,
    rootDir: 'src',
    outDir: 'types',
  });
  const { emitSkipped } = program.emit(undefined, (name, text) => {
    for (const format of FORMATS) {
      const path = join('dist', format, name.replace(/^(.*\/)?types\//, ''));
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, text);
    }
  });
  if (emitSkipped) throw new Error('No declarations were written. Run "npm run typecheck".');
}

rmSync('dist', { recursive: true, force: true });
for (const format of FORMATS) {
  await build({
    entryPoints: { index: 'src/index.ts', 'token-verifier': 'src/tokens/token-verifier.ts' },
    outdir: `dist/${format}`,
    bundle: true,
    format,
    // For CommonJS, this has esbuild list the exports where Node's `import` finds them.
    platform: format === 'cjs' ? 'node' : 'neutral',
    packages: 'external',
    target: 'es2020',
    // Jest cannot run `import()` without a flag. A late `require` is just as lazy.
    supported: { 'dynamic-import': format === 'esm' },
    banner: { js: format === 'cjs' ? "'use client';\n'use strict';" : "'use client';" },
    plugins: [keepVerifierApart],
  });
}
writeFileSync('dist/cjs/package.json', '{ "type": "commonjs", "sideEffects": false }\n');
writeDeclarations();
