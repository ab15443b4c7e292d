import { defineProject } from 'vitest/config';

export default defineProject({
  test: {
    name: 'hooks-react-19',
    include: ['test/**/*.test.{ts,tsx}'],
    exclude: ['**/node_modules/**', '**/*.{browser,package}.test.ts'],
    env: { REACT_MAJOR: '19' },
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
