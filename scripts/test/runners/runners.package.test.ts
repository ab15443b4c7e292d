// The tarball, installed in an app outside the repository, under each test runner.
import { cpSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { findChromium } from '../../chromium.js';
import { installTools } from '../../install-tools.js';
import { blocks } from '../manual.js';
import { shell } from '../new-user.js';

const TOOLS = resolve('scripts/test/runners/tools');
const root = realpathSync(mkdtempSync(join(tmpdir(), 'pdpkit-runners-')));
const app = join(root, 'app');
const tool = (path) => join(TOOLS, 'node_modules', path);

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
  await shell('npm install --engine-strict --no-audit ../pdpkit-*.tgz', app);
  // The app finds the runners one folder up.
  symlinkSync(join(TOOLS, 'node_modules'), join(root, 'node_modules'));
});
afterAll(() => rmSync(root, { recursive: true, force: true }));

test('require and import give the same classes', async () => {
  const script = `import('pdpkit/contracts').then(({ ControlError }) =>
    console.log(ControlError === require('pdpkit/contracts').ControlError))`;
  expect(await shell(`node -e "${script}"`, app)).toBe('true\n');
});

test.each([
  ['its default configuration', ''],
  ['the jsdom environment', '--env jsdom'],
  ["React Native's preset", '--preset react-native'],
])('Jest runs the emulator, the verifiers and the matchers with %s', async (_name, flags) => {
  const babel = { presets: [tool('@react-native/babel-preset')] };
  if (flags.includes('react-native')) {
    writeFileSync(join(app, 'babel.config.json'), JSON.stringify(babel));
    onTestFinished(() => rmSync(join(app, 'babel.config.json')));
  }
  const line = `${tool('.bin/jest')} jest.test --json --no-watchman --cacheDirectory ../cache ${flags}`;
  const report = JSON.parse(await shell(line, app));
  expect(report).toMatchObject({ numFailedTests: 0, numPendingTests: 0 });
  expect(report.numPassedTests).toBeGreaterThan(5);
});

test("the guide's example for Jest passes", async () => {
  const { code } = blocks('js').find((block) => block.code.includes('pdpkit/jest'));
  writeFileSync(join(app, 'guide.test.js'), code);
  const line = `${tool('.bin/jest')} guide --json --no-watchman --cacheDirectory ../cache --testTimeout 120000`;
  expect(JSON.parse(await shell(line, app))).toMatchObject({ numPassedTests: 1, success: true });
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
  expect(await shell(line, app, { CHROMIUM_PATH: findChromium() })).toMatch(/5 passed/);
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
