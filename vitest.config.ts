import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { defineConfig, type TestProjectInlineConfiguration } from 'vitest/config';

const NOT_HERE = ['**/node_modules/**', '**/*.{browser,package}.test.ts'];
/** For a file that replaces a module or the globals, or counts what its whole process holds. */
const ALONE = '**/*.alone.test.{ts,tsx}';
const RENDERING = 'client-hooks/test/**/*.test.tsx';
const REACT_18 = fileURLToPath(new URL('scripts/react-18/node_modules/', import.meta.url));

const NODE_20_TUNING = [
  // Most code runs too briefly to repay V8's optimizer. Later versions of Node have a cheaper one.
  '--interrupt-budget=400000',
  // A later file needs much of the same code again.
  '--no-flush-bytecode',
  // Fewer garbage collections.
  '--min-semi-space-size=32',
  '--max-semi-space-size=32',
  '--initial-old-space-size=400',
];

const projects: TestProjectInlineConfiguration[] = [
  {
    test: {
      name: 'pdpkit',
      include: ['{server,contracts,client-hooks,examples,scripts}/**/*.test.{ts,tsx}'],
      exclude: [ALONE],
      env: { REACT_MAJOR: '19' },
    },
  },
  { test: { name: 'alone', include: [ALONE], isolate: true } },
  {
    resolve: { alias: [{ find: /^(react(?:-dom)?(?:\/.*)?)$/, replacement: `${REACT_18}$1` }] },
    test: {
      name: 'react-18',
      include: [RENDERING],
      // That file needs a process of its own, and so runs on React 19 alone.
      exclude: ['**/testing-library.*'],
      env: { REACT_MAJOR: '18' },
    },
  },
];

export default defineConfig({
  test: {
    projects: projects.map((project) => ({ extends: true, ...project })),
    exclude: NOT_HERE,
    // Many tests wait for a child or a deadline, so two cores have room for more than the default of one.
    maxWorkers: Math.max(3, availableParallelism() - 1),
    // Files share a process, since loading the emulator takes longer than most of them do.
    isolate: false,
    execArgv: process.version.startsWith('v20.') ? NODE_20_TUNING : [],
    setupFiles: [
      'client-hooks/test/rigs/dom-setup.ts',
      'scripts/test/leave-no-trace.ts',
      'scripts/test/quick-children.ts',
    ],
    // The build needs no compiling, which each project would otherwise do again.
    server: { deps: { external: [/\/dist\/lib\//] } },
    // The tests stay on loopback, and each child would spend a tenth of a second on these certificates.
    env: { NODE_EXTRA_CA_CERTS: '' },
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
