// Carries out the Dockerfile without Docker: each stage is a folder, and this machine's Node stands
// in for the base image. An instruction that it does not know is an error.
import { exec } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, statSync } from 'node:fs';
import { basename, join, posix, relative, resolve, sep } from 'node:path';
import { promisify } from 'node:util';

export interface Image {
  root: string;
  workdir: string;
  env: Record<string, string>;
  user?: string;
  port?: string;
  entrypoint?: string[];
  cmd?: string[];
  healthcheck?: string[];
}

/** What a container would inherit from its base image, and what npm needs to reach its registry. */
export function baseEnvironment() {
  const isOurs = (name) =>
    /^(PDP|VITEST|NODE_ENV$|PORT$|HOST$|npm_(?!config_registry|config_userconfig))/.test(name);
  const PATH = process.env
    .PATH!.split(':')
    .filter((folder) => !folder.includes('node_modules'))
    .join(':');
  return {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !isOurs(name))),
    PATH,
  };
}

function linesOf(file) {
  const lines = readFileSync(file, 'utf8').replaceAll('\\\n', '').split('\n');
  return lines.map((line) => line.trim()).filter((line) => line && !line.startsWith('#'));
}

/** The last line of .dockerignore that matches the path, or a folder above it, decides. */
export function isIgnored(path) {
  const last = linesOf('.dockerignore').findLast((line) => {
    const pattern = line
      .replace(/^!/, '')
      .replace(/\*\*\/|\*|\./g, (token) => ({ '**/': '(.*/)?', '*': '[^/]*', '.': '\\.' })[token]!);
    return new RegExp(`^${pattern}(/|$)`).test(path);
  });
  return path !== '' && last !== undefined && !last.startsWith('!');
}

function copy(image: Image, words: string[], images: Map<string, Image>) {
  const stage = /^--from=(.*)/.exec(words[0]!)?.[1];
  const destination = words.at(-1)!;
  const target = join(image.root, posix.resolve(image.workdir, destination));
  const filter = (path) => Boolean(stage) || !isIgnored(relative('.', path).replaceAll(sep, '/'));
  for (const name of words.slice(stage ? 1 : 0, -1)) {
    const source = stage ? join(images.get(stage)!.root, name) : resolve(name);
    if (!filter(source)) throw new Error(`COPY ${name}: .dockerignore leaves it out.`);
    const goesInside = destination.endsWith('/') && statSync(source).isFile();
    cpSync(source, goesInside ? join(target, basename(source)) : target, {
      recursive: true,
      filter,
    });
  }
}

/** Resolves to the stages by name, in the file's order. */
export async function buildImages(folder: string) {
  const images = new Map<string, Image>();
  let image!: Image;
  for (const line of linesOf('Dockerfile')) {
    const [instruction, ...words] = line.split(/\s+/);
    const list = () => JSON.parse(line.slice(line.indexOf('[')));
    if (instruction === 'FROM') {
      const [base, , name] = words as [string, string, string];
      const parent = images.get(base);
      if (!parent && !base.startsWith('node:')) throw new Error(`There is no stage ${base}.`);
      image = { workdir: '/', ...parent, env: { ...parent?.env }, root: join(folder, name) };
      if (parent) cpSync(parent.root, image.root, { recursive: true, verbatimSymlinks: true });
      images.set(name, image);
    } else if (instruction === 'WORKDIR') {
      image.workdir = posix.resolve(image.workdir, words[0]!);
      mkdirSync(join(image.root, image.workdir), { recursive: true });
    } else if (instruction === 'RUN') {
      const env = { ...baseEnvironment(), ...image.env };
      await promisify(exec)(words.join(' '), { cwd: join(image.root, image.workdir), env });
    } else if (instruction === 'ENV') {
      Object.assign(image.env, Object.fromEntries(words.map((word) => word.split('='))));
    } else if (instruction === 'COPY') copy(image, words, images);
    else if (instruction === 'USER') image.user = words[0];
    else if (instruction === 'EXPOSE') image.port = words[0];
    else if (instruction === 'ENTRYPOINT') image.entrypoint = list();
    else if (instruction === 'CMD') image.cmd = list();
    else if (instruction === 'HEALTHCHECK') image.healthcheck = list();
    else throw new Error(`This check does not know the instruction ${instruction}.`);
  }
  return images;
}
