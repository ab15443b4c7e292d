import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, realpathSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));

export const TOOLS = path('tools');
export const tool = (name) => join(TOOLS, 'node_modules', name);

/** Runs a command to its end and gives its output. Throws, with that output, if it fails. */
export function run(cwd, command, ...args) {
  const { status, stdout, stderr, error } = spawnSync(command, args, { cwd, encoding: 'utf8' });
  if (status !== 0) throw new Error(`${command} failed: ${error ?? ''}\n${stdout}\n${stderr}`);
  return stdout;
}

export function installTools() {
  const installed = tool('.package-lock.json');
  const wanted = statSync(join(TOOLS, 'package-lock.json')).mtimeMs;
  if (existsSync(installed) && statSync(installed).mtimeMs >= wanted) return;
  run(TOOLS, 'npm', 'ci', '--prefix', '.', '--include=dev', '--ignore-scripts', '--no-audit');
}

/** Makes an app outside the repository that has the tarball, its dependencies and nothing else. */
export function installApp() {
  const app = realpathSync(mkdtempSync(join(tmpdir(), 'pdpkit-react-')));
  cpSync(path('app'), app, { recursive: true });
  const packed = run(path('../..'), 'npm', 'pack', '--json', '--pack-destination', app);
  const [{ filename, files }] = JSON.parse(packed);
  const target = join(app, 'node_modules/@pdpkit/react');
  mkdirSync(target, { recursive: true });
  run(app, 'tar', '-xzf', filename, '-C', target, '--strip-components=1');
  for (const name of ['react', 'jose']) {
    cpSync(path(`../../../node_modules/${name}`), join(app, 'node_modules', name), {
      recursive: true,
    });
  }
  // React Native's Babel preset makes every module import it.
  cpSync(tool('@babel/runtime'), join(app, 'node_modules/@babel/runtime'), { recursive: true });
  return { app, tarball: join(app, filename), files: files.map((file) => file.path) };
}
