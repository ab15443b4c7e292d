import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    projects: [
      {
        test: {
          name: 'pdpkit',
          include: ['{server,contracts,examples,scripts}/**/*.test.{ts,tsx}'],
          exclude: ['**/node_modules/**', '**/*.{browser,package}.test.ts'],
          testTimeout: 120_000,
          hookTimeout: 120_000,
        },
      },
      'client-hooks/vitest.*config.ts',
    ],
  },
});
