// A command keeps its compiled code beside its bundle. Whatever is found there, it runs the bundle.
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { expect, test } from 'vitest';
import { run, serve } from './command-line.js';
import { outcome, SHOP } from './emulator.js';
import { folder } from './files.js';

/** A copy of the command line that has never run. `serveOnce` gives what it printed. */
function installed() {
  const path = folder();
  const bundles = ['serve', 'all'].map((name) => `dist/cli/bundles/${name}.cjs`);
  for (const file of ['package.json', 'dist/cli/main.js', ...bundles]) cpSync(file, path(file));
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
    caches: () => readdirSync(path('dist/cli/bundles')).filter((name) => name.endsWith('.cache')),
    bundle: path('dist/cli/bundles/serve.cjs'),
    cache: path('dist/cli/bundles/serve.cache'),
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

test('only a command that has run leaves a cache, since any other would lack most of its code', async () => {
  const { main, caches } = installed();
  const codes = [];
  for (const args of [['serve', '--help'], ['--version'], ['../srve'], ['check']])
    codes.push((await run(args, { main })).code);
  expect([codes, caches()]).toEqual([[0, 0, 2, 2], []]);

  const denied = ['check', 'user:eve', 'shop:item.view', '--policy', SHOP];
  const options = { main, env: { NODE_DISABLE_COMPILE_CACHE: '' } };
  const first = await run(denied, options);
  expect([first.code, caches()]).toEqual([1, ['check.cache']]);
  expect(await run(denied, options)).toEqual(first);
});

test('it starts and ends as usual where the cache is turned off, or cannot be written', async () => {
  const { serveOnce, cache } = installed();
  await serveOnce({ NODE_DISABLE_COMPILE_CACHE: '1' });
  expect(existsSync(cache)).toBe(false);
  mkdirSync(cache);
  await serveOnce();
});
