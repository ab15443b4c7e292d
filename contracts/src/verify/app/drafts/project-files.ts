// A file that is drafted from may name other files. It must not get at any that are none of its own.
import { existsSync, realpathSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { InputError } from '../../../errors/input-error.js';

const MANIFESTS = [
  'package.json',
  'composer.json',
  'pyproject.toml',
  'go.mod',
  'pom.xml',
  'Gemfile',
];

/** The repository that has the file, or else the nearest package, or else the file's own folder. */
export function projectOf(file: string): string {
  const own = dirname(resolve(file));
  const folders: string[] = [];
  for (let at = own; at !== dirname(at) && at !== homedir(); at = dirname(at)) folders.push(at);
  const nearest = (names: string[]): string | undefined =>
    folders.find((folder) => names.some((name) => existsSync(join(folder, name))));
  return nearest(['.git']) ?? nearest(MANIFESTS) ?? own;
}

/** Throws unless the path, with its links followed, is a file inside the folder. */
export function demandInside(folder: string, path: string, whatFolder: string): void {
  const isOutside = (from: string, to: string): boolean =>
    relative(from, to).split(sep)[0] === '..' || isAbsolute(relative(from, to));
  const outside = new InputError(`it is outside ${whatFolder}`);
  if (isOutside(folder, path)) throw outside;
  if (!existsSync(path) || !statSync(path).isFile()) throw new InputError('there is no such file');
  if (isOutside(realpathSync(folder), realpathSync(path))) throw outside;
}
