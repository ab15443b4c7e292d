import { fileURLToPath } from 'node:url';
import { defineProject } from 'vitest/config';

const react18 = fileURLToPath(new URL('../scripts/react-18/node_modules/', import.meta.url));

export default defineProject({
  resolve: { alias: [{ find: /^(react(?:-dom)?(?:\/.*)?)$/, replacement: `${react18}$1` }] },
  test: {
    name: 'hooks-react-18',
    // The tests that render. Testing Library would load the root's React 19, whatever the alias.
    include: ['test/**/*.test.tsx'],
    exclude: ['**/node_modules/**', '**/testing-library.test.tsx'],
    env: { REACT_MAJOR: '18' },
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
