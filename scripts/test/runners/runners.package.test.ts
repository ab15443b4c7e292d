// The tarball, installed in an app outside the repository, under each test runner.
import {
  cpSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { runInNewContext } from 'node:vm';
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { findChromium } from '../../chromium.js';
import { installTools } from '../../install-tools.js';
import { blocks } from '../manual.js';
import { shell } from '../new-user.js';

const TOOLS = resolve('scripts/test/runners/tools');
const root = realpathSync(mkdtempSync(join(tmpdir(), 'pdpkit-runners-')));
const app = join(root, 'app');
const tool = (path) => join(TOOLS, 'node_modules', path);

const isBuilt = (path) => !/^client-hooks.(src|test|node_modules)$/.test(path);

function setModuleType(type) {
  writeFileSync(join(app, 'package.json'), JSON.stringify({ private: true, type }));
  onTestFinished(() => writeFileSync(join(app, 'package.json'), '{}'));
}

beforeAll(async () => {
  installTools(TOOLS);
  cpSync('scripts/test/runners/app', app, { recursive: true });
  writeFileSync(join(app, 'package.json'), '{}');
  // Packed from a copy, since packing rebuilds the folder that other tests are running.
  const { files, scripts, ...manifest } = JSON.parse(await shell('cat package.json', '.'));
  for (const path of files) cpSync(path, join(root, 'package', path), { recursive: true });
  writeFileSync(join(root, 'package/package.json'), JSON.stringify(manifest));
  await shell('npm pack ./package', root);
  cpSync('client-hooks', join(root, 'hooks'), { recursive: true, filter: isBuilt });
  await shell('npm pack --ignore-scripts ./hooks', root);
  // Without the peers, so that the app has one React: that of the runners.
  await shell('npm install --engine-strict --no-audit --legacy-peer-deps ../pdpkit-*.tgz', app);
  // The app finds the runners one folder up.
  symlinkSync(join(TOOLS, 'node_modules'), join(root, 'node_modules'));
});
afterAll(() => rmSync(root, { recursive: true, force: true }));

test('require and import give the same classes', async () => {
  const script = `import('pdpkit/contracts').then(({ ControlError }) =>
    console.log(ControlError === require('pdpkit/contracts').ControlError))`;
  expect(await shell(`node -e "${script}"`, app)).toBe('true\n');
});

function withBabelForReactNative() {
  const babel = { presets: [tool('@react-native/babel-preset')] };
  writeFileSync(join(app, 'babel.config.json'), JSON.stringify(babel));
  onTestFinished(() => rmSync(join(app, 'babel.config.json')));
}

async function jest(words, env = {}) {
  const line = `${tool('.bin/jest')} ${words} --json --no-watchman --cacheDirectory ../cache`;
  return JSON.parse(await shell(line, app, env));
}

describe.each([
  ['its default configuration', ''],
  ['the jsdom environment', '--env jsdom'],
  ["React Native's preset", '--preset react-native'],
])('Jest with %s', (_name, flags) => {
  beforeEach(() => void (flags.includes('react-native') && withBabelForReactNative()));

  test('runs the emulator, the verifiers, the matchers and pdpkit/fetch', async () => {
    const report = await jest(`jest.test ${flags}`);
    expect(report).toMatchObject({ numFailedTests: 0, numPendingTests: 0 });
    expect(report.numPassedTests).toBeGreaterThan(10);
  });

  test("runs the hooks' contract, and shows a case that does not apply as skipped", async () => {
    const { testResults } = await jest(`hooks.test ${flags}`);
    expect(testResults[0].assertionResults.map(({ status, title }) => [status, title])).toEqual([
      ['passed', 'verdict/granted (must)'],
      ['pending', expect.stringMatching(/^verdict.use-can \(must\): No useCan was given/)],
      ['passed', 'lifecycle/server-render (must)'],
      ['passed', 'lifecycle/hydration (must)'],
      ['passed', 'lifecycle/rows-organization (must)'],
      ['passed', 'lifecycle/unsendable-map (must)'],
      ['passed', 'fault/item-missing (must)'],
    ]);
  });
});

test('Jest can import pdpkit/jest as an ES module, even under jsdom', async () => {
  const env = { NODE_OPTIONS: '--experimental-vm-modules' };
  const report = await jest(`--env jsdom --testMatch '**/imported.test.mjs'`, env);
  expect(report).toMatchObject({ numFailedTests: 0, numPassedTests: 1 });
});

test("with the README's settings for React Native's preset, the hooks verify a token", async () => {
  withBabelForReactNative();
  const { code } = blocks('js').find((block) => block.code.includes('transformIgnorePatterns'));
  writeFileSync(join(app, 'native.config.js'), code);
  const report = await jest('native.test --config native.config.js');
  expect(report).toMatchObject({ numFailedTests: 0, numPassedTests: 1 });
});

test('Metro bundles pdpkit/fetch, which then needs only the globals that React Native has', async () => {
  await shell(`node ${join(TOOLS, 'bundle-app.js')} ${app} no-server.js out.js`, app);
  const outcomes = await new Promise((done) => {
    const globals = { setTimeout, clearTimeout, performance, atob, btoa, console, done };
    runInNewContext(readFileSync(join(app, 'out.js'), 'utf8'), globals);
  });
  expect(outcomes).toEqual({
    none: true,
    deny: false,
    'status-503': 503,
    gzip: true,
    sliced: true,
    'redirect-307': true,
    'redirect-loop': 'TypeError',
    'bad-gzip': 'TypeError',
    'reset-mid-body': 'TypeError',
    'truncated-json': 'SyntaxError',
    'stall-body': 'AbortError',
    hooksClient: true,
  });
});

test("the guide's example for Jest passes", async () => {
  const { code } = blocks('js').find((block) => block.code.includes('pdpkit/jest'));
  writeFileSync(join(app, 'guide.test.js'), code);
  expect(await jest('guide --testTimeout 120000')).toMatchObject({
    numPassedTests: 1,
    success: true,
  });
});

test.each([
  ['3.2', tool('vitest-3.2')],
  ['4.0', tool('vitest-4.0')],
  ['of this repository', resolve('node_modules/vitest')],
])('the fixture takes pdpOptions under vitest %s', async (_version, folder) => {
  const link = join(app, 'node_modules/vitest');
  symlinkSync(folder, link);
  onTestFinished(() => rmSync(link));
  const line = `node ${link}/vitest.mjs run vitest.test --testTimeout 120000`;
  expect(await shell(line, app)).toMatch(/Tests +6 passed/);
});

test.each(['commonjs', 'module'])('Playwright runs the fixture in a %s project', async (type) => {
  setModuleType(type);
  const line = `${tool('.bin/playwright')} test page.spec --timeout 120000 --reporter line`;
  expect(await shell(line, app, { CHROMIUM_PATH: await findChromium() })).toMatch(/6 passed/);
});

test.each([
  ['commonjs', '--module commonjs --moduleResolution node10'],
  ['commonjs', '--module node16'],
  ['module', '--module nodenext'],
])('the types for Jest and Playwright hold in a %s project with %s', async (type, flags) => {
  setModuleType(type);
  const options = `--noEmit --strict --skipLibCheck --target es2022 --types jest,node ${flags}`;
  const line = `${resolve('node_modules/.bin/tsc')} ${options} jest-types.ts page.spec.ts`;
  expect(await shell(line, app)).toBe('');
});
