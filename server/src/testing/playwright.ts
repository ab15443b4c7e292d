// The entry `pdpkit/playwright`.
import {
  expect as baseExpect,
  type Expect,
  type PlaywrightTestArgs,
  type PlaywrightTestOptions,
  type PlaywrightWorkerArgs,
  type PlaywrightWorkerOptions,
  test as base,
  type TestType,
} from '@playwright/test';
import { EmulatorPool, type PdpFixtures } from './emulator-pool.js';
import { matchers } from './matchers.js';
import { toNeverShow } from './never-show.js';

export type { PdpFixtures };
export type { ExpectedRequest } from './expected-request.js';

/**
 * Playwright's `test`, with a `pdp` fixture. Set options with `test.use({ pdpOptions })`.
 *
 * @example
 * test('hides the button while the PDP is down', async ({ page, pdp }) => {
 *   await pdp.setFaults([{ fault: 'status-503' }]);
 *   await expect(page).toNeverShow('Delete', () => page.goto(`/?pdp=${pdp.baseUrl}`));
 *   await expect(pdp).toHaveBeenAsked({ permission: 'shop:item.delete' });
 * });
 */
export const test: TestType<
  PlaywrightTestArgs & PlaywrightTestOptions & PdpFixtures,
  PlaywrightWorkerArgs & PlaywrightWorkerOptions
> = base.extend<PdpFixtures, { pdpEmulators: EmulatorPool }>({
  pdpOptions: [{}, { option: true }],
  pdpEmulators: [
    // Playwright reads a fixture's needs from this pattern, so it must be there even when empty.
    // eslint-disable-next-line no-empty-pattern
    async ({}, use) => {
      const pool = new EmulatorPool();
      await use(pool);
      await pool.close();
    },
    { scope: 'worker' },
  ],
  pdp: ({ pdpOptions, pdpEmulators }, use) => pdpEmulators.lendSandbox(pdpOptions, use),
});

/** Playwright's `expect`, with the matchers for `pdp`, and `toNeverShow` for a page. */
export const expect: Expect<typeof matchers & { toNeverShow: typeof toNeverShow }> =
  baseExpect.extend({ ...matchers, toNeverShow });
