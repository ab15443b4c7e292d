import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    // Many tests wait for a child or a deadline, so two cores have room for more than the default of one.
    maxWorkers: Math.max(3, availableParallelism() - 1),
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
