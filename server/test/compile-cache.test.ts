// `serve` keeps its compiled code beside its bundle. Whatever is found there, it runs the bundle.
import { cpSync, existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { run, serve } from './command-line.js';
import { outcome, SHOP } from './emulator.js';
import { folder } from './files.js';

/** A copy of the command line that has never run. `serveOnce` gives what it printed. */
function installed() {
  const path = folder();
  for (const file of ['package.json', 'dist/cli/main.js', 'dist/cli/serve/main.cjs'])
    cpSync(file, path(file));
  async function serveOnce(env = {}) {
    const running = await serve([SHOP], {
      main: path('dist/cli/main.js'),
      env: { NODE_DISABLE_COMPILE_CACHE: '', ...env },
    });
    expect(await outcome(running)).toBe('granted');
    running.child.kill('SIGTERM');
    const { code, stdout, stderr } = await running.ended;
    expect([code, stderr]).toEqual([0, '']);
    return stdout;
  }
  return {
    serveOnce,
    main: path('dist/cli/main.js'),
    bundle: path('dist/cli/serve/main.cjs'),
    cache: path('dist/cli/serve/main.cache'),
  };
}

test('the cache is taken at the next start, and replaced if it is damaged or for other code', async () => {
  const { serveOnce, bundle, cache } = installed();
  await serveOnce();
  const writtenAt = statSync(cache).mtimeMs;
  await serveOnce();
  expect(statSync(cache).mtimeMs).toBe(writtenAt);

  const damaged = readFileSync(cache).fill(7, 5000, 500_000);
  writeFileSync(cache, damaged);
  await serveOnce();
  expect(readFileSync(cache).equals(damaged)).toBe(false);

  writeFileSync(bundle, readFileSync(bundle, 'utf8').replace('is serving', 'IS SERVING'));
  expect(await serveOnce()).toContain('pdpkit IS SERVING');
});

test('--help leaves no cache, which would lack most of what a server runs', async () => {
  const { main, cache } = installed();
  expect((await run(['serve', '--help'], { main })).code).toBe(0);
  expect(existsSync(cache)).toBe(false);
});

test('it starts and ends as usual where the cache is turned off, or cannot be written', async () => {
  const { serveOnce, cache } = installed();
  await serveOnce({ NODE_DISABLE_COMPILE_CACHE: '1' });
  expect(existsSync(cache)).toBe(false);
  mkdirSync(cache);
  await serveOnce();
});
