import { spawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { resolve } from 'node:path';
import { onTestFinished } from 'vitest';

const MAIN = resolve('dist/cli/main.js');

/** Starts the built command line. It is killed when the test ends. */
export function start(args, { cwd = undefined, env = {}, node = [], main = MAIN } = {}) {
  const child = spawn(process.execPath, [...node, main, ...args], {
    cwd,
    env: { ...process.env, ...env },
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  const output = { stdout: '', stderr: '' };
  const news = new EventEmitter();
  let hasEnded = false;
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text;
      news.emit('news');
    });
  }
  const ended = once(child, 'close').then(([code]) => {
    hasEnded = true;
    news.emit('news');
    return { code, ...output };
  });

  /** Resolves to the match once standard output has one. */
  async function printed(pattern) {
    while (!pattern.test(output.stdout)) {
      if (hasEnded)
        throw new Error(`It ended without ${pattern}:\n${output.stdout}${output.stderr}`);
      await once(news, 'news');
    }
    return pattern.exec(output.stdout);
  }
  return { child, output, ended, printed };
}

export const run = (args, options?) => start(args, options).ended;

export async function serve(args = [], options?) {
  const running = start(['serve', '--port', '0', ...args], options);
  const [baseUrl, url] = await running.printed(/(http:\/\/[^/]+)\/api\/iam\/v1/);
  return { ...running, baseUrl, url };
}
