import { readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { build } from 'vite';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { BUDGET_BYTES, upFrontSize } from '../../scripts/up-front-size.js';
import { installApp, installTools, run, tool, TOOLS } from './installed-app.js';

const EXPORTS =
  'Can IamClient IamContext IamProvider TokenVerificationError decisionFromBody deny isGranted ' +
  'useCan useDecision useDelegatedPermission useIam usePermission usePermissions';
const WORKS = { view: true, remove: false, hooks: ['function', 'function'] };
const HERMESC = { linux: 'linux64-bin/hermesc', darwin: 'osx-bin/hermesc' };

let app, tarball, files;
const node = (...args) => run(app, process.execPath, ...args);

beforeAll(() => {
  installTools();
  ({ app, tarball, files } = installApp());
});
afterAll(() => app && rmSync(app, { recursive: true }));

test('the tarball holds the build, the README and the licence, and nothing else', () => {
  expect(files.filter((file) => !file.startsWith('dist/')).sort()).toEqual([
    'LICENSE',
    'README.md',
    'package.json',
  ]);
});

test.each([
  ['module', 'esm', "await import('@pdpkit/react')"],
  ['commonjs', 'cjs', "require('@pdpkit/react')"],
])("as a %s it has the public exports, and is marked 'use client'", (type, folder, load) => {
  const script = `console.log(Object.keys(${load}).sort().join(' '))`;
  expect(node(`--input-type=${type}`, '-e', script).trim()).toBe(EXPORTS);
  const entry = join(app, `node_modules/@pdpkit/react/dist/${folder}/index.js`);
  expect(readFileSync(entry, 'utf8')).toMatch(/^'use client';/);
});

test('from CommonJS, jose is loaded by verifyToken and not before', () => {
  const script = `
    const { IamClient } = require('@pdpkit/react');
    const loaded = () => Object.keys(require.cache).some((path) => path.includes('jose'));
    const client = new IamClient({ baseUrl: 'https://iam.test', fetch: async () => ({}) });
    const before = loaded();
    client.verifyToken('a.b.c', { audience: 'a' }).catch(() => console.log([before, loaded()].join()));`;
  expect(node('-e', script).trim()).toBe('false,true');
});

test('publint finds nothing', () => {
  expect(run(app, tool('.bin/publint'), 'run', tarball, '--strict')).toMatch('All good');
});

test('the types resolve in every module mode', () => {
  expect(run(app, tool('.bin/attw'), tarball, '--no-definitely-typed')).toMatch('No problems');
});

test('an app with the client, the provider and usePermission stays within the budget', async () => {
  const bytes = await upFrontSize(app, '{ IamClient, IamProvider, usePermission }');
  expect(bytes).toBeLessThanOrEqual(BUDGET_BYTES);
  expect(bytes).toBeGreaterThan(await upFrontSize(app, '{ IamClient }'));
});

test('Vite builds an app that works, with jose in a chunk of its own', async () => {
  const { output } = await build({
    root: app,
    configFile: false,
    logLevel: 'error',
    build: {
      modulePreload: false,
      rollupOptions: {
        input: join(app, 'entry.js'),
        output: { entryFileNames: '[name].mjs', chunkFileNames: '[name].mjs' },
      },
    },
  });
  const entry = output.find((chunk) => chunk.isEntry);
  const upFront = [entry.fileName, ...entry.imports];
  const withJose = output.filter(({ code }) => code.includes('ERR_JOSE_GENERIC'));
  expect(withJose.map(({ fileName }) => upFront.includes(fileName))).toEqual([false]);

  const script = `globalThis.done = (result) => console.log(JSON.stringify(result));
    import('./dist/${entry.fileName}');`;
  expect(JSON.parse(node('-e', script))).toEqual({
    ...WORKS,
    token: expect.stringContaining('malformed jwks'),
  });
});

test.each(['exports', 'main'])(
  'Metro, resolving by %s, makes a bundle that Hermes compiles and that needs no web globals',
  async (resolution) => {
    const bundle = join(app, `${resolution}.bundle.js`);
    node(join(TOOLS, 'bundle-with-metro.js'), app, bundle, resolution);
    const hermesc = tool(`hermes-compiler/hermesc/${HERMESC[process.platform]}`);
    run(app, hermesc, '-emit-binary', '-O', '-w', '-out', `${bundle}.hbc`, bundle);
    expect(statSync(`${bundle}.hbc`).size).toBeGreaterThan(0);

    // V8 with the language's own globals and three more. It is not Hermes, which is not run here.
    const result = await new Promise((done) => {
      const globals = { setTimeout, clearTimeout, AbortController, done };
      runInNewContext(readFileSync(bundle, 'utf8'), globals);
    });
    expect(result).toEqual({ ...WORKS, token: expect.stringContaining('WebCrypto') });
  },
);

test.each([
  ['with jose transformed, as the README says', '/node_modules/(?!jose/)', true],
  ['with nothing transformed, all but verifyToken', '/node_modules/', false],
])('Jest runs the app %s', (_name, ignored, joseIsTransformed) => {
  const config = {
    testMatch: ['**/*.jest.js'],
    transform: {
      '\\.js$': [tool('babel-jest'), { presets: [tool('@react-native/babel-preset')] }],
    },
    transformIgnorePatterns: [ignored],
    cacheDirectory: join(app, 'jest-cache'),
    watchman: false,
    globals: { joseIsTransformed },
  };
  const report = run(app, tool('.bin/jest'), '--json', '--config', JSON.stringify(config));
  expect(JSON.parse(report)).toMatchObject({ numPassedTests: 1, numFailedTests: 0 });
});
