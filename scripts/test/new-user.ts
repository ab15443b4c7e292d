// What a new user has: a clone of the working tree, and a shell.
import { execFile, execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { startProcessGroup } from '#contracts/processes/process-group.js';

// Without what `npm run` and vitest add, which would point a child back at this checkout.
const cleanEnv = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^(npm_|VITEST|NODE_ENV|INIT_CWD)/.test(name)),
  ),
  PATH: process.env.PATH.split(':')
    .filter((path) => !path.includes('node_modules/.bin'))
    .join(':'),
  npm_config_prefer_offline: 'true',
  NO_COLOR: '1',
};

export async function shell(line, cwd, env = {}) {
  try {
    return (await promisify(execFile)('bash', ['-ec', line], { cwd, env: { ...cleanEnv, ...env } }))
      .stdout;
  } catch (error) {
    throw new Error(`${line}\n${error.stdout}${error.stderr}`, { cause: error });
  }
}

/** Runs a line that serves, until it has printed its address. */
export async function serving(line, cwd, env = {}) {
  const { child, exited, stop } = await startProcessGroup(['bash', '-ec', line], {
    cwd,
    env: { ...cleanEnv, PDPKIT_PORT: '0', ...env },
  });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
  const ended = exited.then(() => 'ended');
  for (;;) {
    const url = /is serving (http:\/\/[^/\s]+)[/\n]/.exec(output)?.[1];
    if (url) return { url, child, stop };
    if ((await Promise.race([once(child.stdout, 'data'), ended])) === 'ended') {
      throw new Error(`${line}\n${output}`);
    }
  }
}

/** Commits the working tree's files to a new repository at `path`. */
export async function cloneWorkingTree(path) {
  const listed = execFileSync('git', [
    'ls-files',
    '-z',
    '--cached',
    '--others',
    '--exclude-standard',
  ]);
  for (const file of listed.toString().split('\0').filter(existsSync))
    cpSync(file, join(path, file));
  await shell(
    'git init -q && git add -A && git -c user.name=test -c user.email=test@example.com commit -qm tree',
    path,
  );
}

export function emptyProject(path) {
  mkdirSync(path);
  const scripts = { test: 'node -e "process.exit(process.env.PDP_URL ? 0 : 1)"' };
  writeFileSync(
    join(path, 'package.json'),
    JSON.stringify({ private: true, type: 'module', scripts }),
  );
  return path;
}
