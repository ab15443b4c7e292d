// The names that users' programs rely on. public-names.txt lists those that must never go.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { commandNames } from './command-names.js';
import { emulatorNames } from './emulator-names.js';
import { exportedNames } from './exported-names.js';
import { suiteNames } from './suite-names.js';

export const LIST = new URL('public-names.txt', import.meta.url);

export function promisedNames(): string[] {
  return readFileSync(LIST, 'utf8').split(/\r?\n/).filter(Boolean);
}

/** The names that a built checkout has. */
export async function publicNames(folder: string): Promise<Set<string>> {
  return new Set([
    ...(await commandNames(folder)),
    ...(await suiteNames(folder)),
    ...(await emulatorNames(folder)),
    ...(await exportedNames(folder)),
    ...(await exportedNames(join(folder, 'client-hooks'))),
  ]);
}
