import { cpSync, readFileSync, rmSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { build } from 'vite';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { BUDGET_BYTES, upFrontSize } from '../../scripts/up-front-size.js';
import { installApp, installTools, run, tool, TOOLS } from './installed-app.js';

const EXPORTS =
  'Can IamClient IamContext IamProvider TokenVerificationError decisionFromBody deny isGranted ' +
  'useCan useDecision useDelegatedPermission useIam usePermission usePermissions';
const WORKS = {
  view: true,
  remove: false,
  authzen: true,
  oneClient: true,
  hooks: ['function', 'function'],
};
const HERMESC = { linux: 'linux64-bin/hermesc', darwin: 'osx-bin/hermesc' };

let app, tarball, files;
const node = (...args) => run(app, process.execPath, ...args);

beforeAll(() => {
  installTools();
  ({ app, tarball, files } = installApp());
});
afterAll(() => app && rmSync(app, { recursive: true }));

test('the tarball holds the build, the README, the licence and two entry stubs', () => {
  expect(files.filter((file) => !file.startsWith('dist/')).sort()).toEqual([
    'LICENSE',
    'README.md',
    'authzen.js',
    'client.js',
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

test.each(['module', 'commonjs'])('as a %s, the entries for servers need no React', (type) => {
  const bare = join(app, `../${basename(app)}-${type}`);
  onTestFinished(() => rmSync(bare, { recursive: true }));
  const installed = 'node_modules/@pdpkit/react';
  cpSync(join(app, installed), join(bare, installed), { recursive: true });
  const load = type === 'module' ? 'await import' : 'require';
  const script = `console.log([${load}('@pdpkit/react/client'), ${load}('@pdpkit/react/authzen')]
    .flatMap(Object.keys).sort().join(' '))`;
  expect(run(bare, process.execPath, `--input-type=${type}`, '-e', script).trim()).toBe(
    'AuthzenClient IamClient TokenVerificationError decisionFromBody deny isGranted',
  );
});

test("no file but the main entry is marked 'use client'", () => {
  const textOf = (file) => readFileSync(join(app, 'node_modules/@pdpkit/react', file), 'utf8');
  const marked = files.filter((file) => file.endsWith('.js') && /^.use client/m.test(textOf(file)));
  expect(marked.sort()).toEqual(['dist/cjs/index.js', 'dist/esm/index.js']);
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

test.each([
  ['exports', [], 'WebCrypto'],
  ['main', [], 'WebCrypto'],
  ['exports', ['without-jose'], 'remove withoutJose'],
  ['main', ['without-jose'], 'remove withoutJose'],
])(
  'Metro, resolving by %s %j, makes a bundle that Hermes compiles and that needs no web globals',
  async (resolution, flags, refusal) => {
    const bundle = join(app, `${resolution}.bundle.js`);
    node(join(TOOLS, 'bundle-with-metro.js'), app, bundle, resolution, ...flags);
    const code = readFileSync(bundle, 'utf8');
    expect(code.includes('ERR_JOSE_GENERIC')).toBe(flags.length === 0);
    const hermesc = tool(`hermes-compiler/hermesc/${HERMESC[process.platform]}`);
    run(app, hermesc, '-emit-binary', '-O', '-w', '-out', `${bundle}.hbc`, bundle);
    expect(statSync(`${bundle}.hbc`).size).toBeGreaterThan(0);

    // V8 with the language's own globals and three more. It is not Hermes, which is not run here.
    const result = await new Promise((done) => {
      runInNewContext(code, { setTimeout, clearTimeout, AbortController, done });
    });
    expect(result).toEqual({ ...WORKS, token: expect.stringContaining(refusal) });
  },
);

test.each([
  ['with jose transformed', '/node_modules/(?!jose/)', true],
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
