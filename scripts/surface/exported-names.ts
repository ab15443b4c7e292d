// What a package's entries export, read from the built package as its users' tools would read it.
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { build } from 'esbuild';
import type TypeScript from 'typescript';

// An import would first search all of it for exports, which takes longer than loading it.
const ts = createRequire(import.meta.url)('typescript') as typeof TypeScript;

type Target = string | { [condition: string]: Target };

interface Manifest {
  name: string;
  exports: Record<string, Target>;
}

/** The file that an `exports` target gives under these conditions. */
function resolve(target: Target, conditions: string[]): string | undefined {
  if (typeof target === 'string') return target;
  const [, chosen] = Object.entries(target).find(([key]) => conditions.includes(key)) ?? [];
  return chosen && resolve(chosen, conditions);
}

/** Not by running the file, since an entry for a test runner loads only inside that runner. */
async function valuesOf(file: string): Promise<string[]> {
  const { metafile } = await build({
    entryPoints: [file],
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
    metafile: true,
    write: false,
  });
  return Object.values(metafile.outputs).flatMap((output) => output.exports);
}

/** The public members of a class, an interface or an object type. */
function membersOf(symbol: TypeScript.Symbol, checker: TypeScript.TypeChecker): string[] {
  const type = checker.getDeclaredTypeOfSymbol(symbol);
  const isOurs = (node: TypeScript.Declaration): boolean =>
    !node.getSourceFile().fileName.includes('/node_modules/') &&
    !(ts.getCombinedModifierFlags(node) & ts.ModifierFlags.NonPublicAccessibilityModifier) &&
    !ts.getJSDocTags(node).some(({ tagName }) => tagName.text === 'internal');
  return checker
    .getPropertiesOfType(type)
    .filter(({ name, declarations = [] }) => /^[a-z]/i.test(name) && declarations.every(isOurs))
    .map(({ name }) => name);
}

/** A value counts only if the code has it and the declarations do too. */
function namesIn(file: string, program: TypeScript.Program, values: string[]): string[] {
  const checker = program.getTypeChecker();
  const source = program.getSourceFile(file);
  const module = source && checker.getSymbolAtLocation(source);
  if (!module) return [];
  return checker.getExportsOfModule(module).flatMap((exported) => {
    const isAlias = exported.flags & ts.SymbolFlags.Alias;
    const symbol = isAlias ? checker.getAliasedSymbol(exported) : exported;
    const isValue = symbol.flags & ts.SymbolFlags.Value && values.includes(exported.name);
    const names = isValue ? [`value ${exported.name}`] : [];
    if (!(symbol.flags & ts.SymbolFlags.Type)) return names;
    const members = membersOf(symbol, checker).map((member) => `type ${exported.name}.${member}`);
    return [...names, `type ${exported.name}`, ...members];
  });
}

/** Members that other packages declare are not ours, so of those only the schemas' library is read. */
function programOf(files: string[]): TypeScript.Program {
  const options = {
    module: ts.ModuleKind.NodeNext,
    lib: ['lib.es2023.d.ts'],
    types: [],
    strict: true,
  };
  const isForeign = (file: string): boolean =>
    /\/node_modules\/(?!@sinclair\/typebox\/)/.test(file);
  return ts.createProgram(files, options, {
    ...ts.createCompilerHost(options),
    fileExists: (file) => !isForeign(file) && ts.sys.fileExists(file),
  });
}

/** Each entry, its values and types, and the members of those types. */
export async function exportedNames(folder: string): Promise<string[]> {
  const manifest = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) as Manifest;
  const entries = Object.entries(manifest.exports).map(([path, target]) => ({
    name: manifest.name + path.slice(1),
    code: join(folder, resolve(target, ['import', 'default']) ?? ''),
    types: join(folder, resolve(target, ['types', 'import']) ?? ''),
  }));
  const modules = entries.filter(({ code }) => /\.[cm]?js$/.test(code) && existsSync(code));
  const program = programOf(modules.map(({ types }) => types));
  const names = entries.map(({ name }) => `entry ${name}`);
  for (const { name, code, types } of modules) {
    const exported = namesIn(types, program, await valuesOf(code));
    names.push(...exported.map((item) => `export ${name} ${item}`));
  }
  return names;
}
