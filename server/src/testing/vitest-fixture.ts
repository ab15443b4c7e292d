import { test as base, type TestAPI } from 'vitest';
import { EmulatorPool, type PdpFixtures } from './emulator-pool.js';

interface Fixtures extends PdpFixtures {
  pdpEmulators: EmulatorPool;
}

type Use<Value> = (value: Value) => Promise<void>;
type Definitions = Record<string, unknown>;

const FIXTURES: Definitions = {
  pdpOptions: {},
  pdpEmulators: [
    // Vitest reads a fixture's needs from this pattern, so it must be there even when empty.
    // eslint-disable-next-line no-empty-pattern
    async ({}, use: Use<EmulatorPool>) => {
      const pool = new EmulatorPool();
      await use(pool);
      await pool.close();
    },
    { scope: 'file' },
  ],
  pdp: ({ pdpOptions, pdpEmulators }: Fixtures, use: Use<Fixtures['pdp']>) =>
    pdpEmulators.lendSandbox(pdpOptions, use),
};

/**
 * Before 4.1, vitest ties a fixture to the `pdpOptions` that stood when it was defined, and lets one
 * `extend` leak into the next of the same parent. So each `extend` starts again from vitest's own
 * `test`, and defines everything up to the last `pdpOptions` in one step.
 */
function extendAfresh(steps: Definitions[]): TestAPI {
  const together = steps.findLastIndex((step) => 'pdpOptions' in step) + 1;
  let extended = base.extend<Definitions>(Object.assign({}, ...steps.slice(0, together)));
  for (const step of steps.slice(together)) extended = extended.extend<Definitions>(step);
  const extend = (step: Definitions): TestAPI => extendAfresh([...steps, step]);
  return Object.assign(extended, { extend });
}

/** `test.override` came with 4.1. */
const extendsSoundly = 'override' in base;

/**
 * Vitest's `test`, with a `pdp` fixture.
 *
 * @example
 * test('denies while the PDP is down', async ({ pdp }) => {
 *   await pdp.setFaults([{ fault: 'status-503' }]);
 *   expect(await canDelete(pdp.baseUrl)).toBe(false);
 * });
 */
export const test = (extendsSoundly
  ? base.extend<Definitions>(FIXTURES)
  : extendAfresh([FIXTURES])) as unknown as TestAPI<PdpFixtures>;
