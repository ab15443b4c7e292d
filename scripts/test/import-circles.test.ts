import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';

// An import would take three times as long.
const ts = createRequire(import.meta.url)('typescript');

/** The project's files that a file imports, for values or for types, up front or later. */
function importsOf(file) {
  const { importedFiles } = ts.preProcessFile(readFileSync(file, 'utf8'));
  return importedFiles.flatMap(({ fileName }) => {
    if (!/^[.#]/.test(fileName)) return [];
    const path = fileName.startsWith('#')
      ? fileName.replace('#contracts', 'contracts/src')
      : join(dirname(file), fileName);
    return ['.ts', '.tsx'].map((ending) => path.replace(/\.js$/, ending)).filter(existsSync);
  });
}

function circlesFrom(files, next) {
  const done = new Set();
  function visit(file, trail) {
    if (trail.includes(file)) return [[...trail.slice(trail.indexOf(file)), file].join(' -> ')];
    if (done.has(file)) return [];
    done.add(file);
    return next(file).flatMap((imported) => visit(imported, [...trail, file]));
  }
  return files.flatMap((file) => visit(file, []));
}

test('no source file imports itself by way of others', () => {
  const listed = execFileSync('git', ['ls-files', '-co', '--exclude-standard', '*/src/*.ts*']);
  const files = listed.toString().trim().split('\n').filter(existsSync);
  expect(importsOf('server/src/index.ts')).toContain('contracts/src/control/client.ts');
  expect(circlesFrom(['a'], (file) => (file === 'a' ? ['b'] : ['a']))).toEqual(['a -> b -> a']);
  expect(circlesFrom(files, importsOf)).toEqual([]);
});
