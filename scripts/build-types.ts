// Finishes the declarations that tsc wrote to dist/types.
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';

const FOLDER = 'dist/types';

/** `#contracts/` names source that does not ship, and older projects cannot resolve such a name. */
function importByPath(file: string): void {
  const toRoot = relative(dirname(file), FOLDER).replaceAll(sep, '/');
  const text = readFileSync(file, 'utf8');
  writeFileSync(file, text.replace(/(?<=['"])#contracts\//g, `${toRoot}/contracts/src/`));
}

export function finishTypes(): void {
  const names = readdirSync(FOLDER, { recursive: true, encoding: 'utf8' });
  for (const name of names) if (name.endsWith('.d.ts')) importByPath(join(FOLDER, name));

  // TypeScript lets a CommonJS project import only declarations that count as CommonJS too.
  cpSync(FOLDER, `${FOLDER}-cjs`, { recursive: true });
  writeFileSync(`${FOLDER}-cjs/package.json`, JSON.stringify({ type: 'commonjs' }));
}
