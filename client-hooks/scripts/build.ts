// Writes dist/esm and dist/cjs, each with its own declarations. Every source file stays a module of
// its own, so the entries share their code and an app's bundler takes only what it uses.
import { rmSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { shortenNames } from './shorten-names.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

// In CommonJS, `import()` becomes a late `require`, which Jest can run without a flag.
const FORMATS = { esm: ts.ModuleKind.ES2020, cjs: ts.ModuleKind.CommonJS };

const { config } = ts.readConfigFile('tsconfig.json', ts.sys.readFile);
const { options, fileNames } = ts.parseJsonConfigFileContent(config, ts.sys, '.');

function write(path: string, text: string): void {
  ts.sys.writeFile(path, path.endsWith('.js') ? shortenNames(text) : text);
}

rmSync('dist', { recursive: true, force: true });
for (const [format, module] of Object.entries(FORMATS)) {
  const program = ts.createProgram(fileNames, {
    ...options,
    module,
    moduleResolution: ts.ModuleResolutionKind.Node10,
    target: ts.ScriptTarget.ES2020,
    verbatimModuleSyntax: false,
    noEmit: false,
    noCheck: true,
    declaration: true,
    rootDir: 'src',
    outDir: `dist/${format}`,
  });
  if (program.emit(undefined, write).emitSkipped)
    throw new Error('Nothing was built. Run "npm run typecheck".');
}

// An older Metro takes the CommonJS build and ignores `exports`, so it knows only jose's main entry.
const redirects = { 'jose/jwks/local': 'jose', 'jose/jwt/verify': 'jose' };
const manifest = { type: 'commonjs', sideEffects: false, 'react-native': redirects };
writeFileSync('dist/cjs/package.json', `${JSON.stringify(manifest, null, 2)}\n`);
