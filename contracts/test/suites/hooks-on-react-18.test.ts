import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { hooksCases } from '../../src/verify/hooks/hooks-cases.js';
import { runCases } from '../../src/verify/runner/run-cases.js';
import { emulator, root, scratch } from '../rig.js';

const pdp = await emulator();
const file = scratch()('react-18.cjs');

test('@pdpkit/react passes the lifecycle on React 18, with no DOM', async () => {
  const contents = `export * as hooks from '@pdpkit/react';
    export { loadRenderer } from './contracts/src/verify/hooks/renderer.ts';`;
  const modules = join(root, 'scripts/react-18/node_modules');
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: root },
    alias: { react: join(modules, 'react'), 'react-dom': join(modules, 'react-dom') },
    bundle: true,
    platform: 'node',
    write: false,
  });
  writeFileSync(file, outputFiles[0].contents);
  const { hooks, loadRenderer } = createRequire(import.meta.url)(file);
  const renderer = await loadRenderer();
  expect(renderer.react.version).toMatch(/^18\./);

  const createClient = (config) => new hooks.IamClient(config);
  const cases = hooksCases([]);
  const rig = { pdp, renderer, hooks: { ...hooks, createClient }, waitMs: 10_000 };
  const report = await runCases(cases, cases, rig, {});
  expect(report.cases.filter(({ status }) => status !== 'pass')).toEqual([]);
  expect(report.summary.passed).toBeGreaterThan(40);
});
