import { test as base, type TestAPI } from 'vitest';
import { connectPdp, type Sandbox } from '#contracts/control/client.js';
import { type PdpOptions, type RunningPdp, startPdp } from '../index.js';
import { defaultPolicyPath } from '../policy/default-policy.js';

export interface PdpFixtures {
  /** A sandbox that no other test sees, deleted when this one ends. */
  pdp: Sandbox;
  /**
   * What to start the emulator with. The policy defaults to `./pdp.yaml`, or else the demo policy.
   * Left empty under `pdpkit exec`, the sandbox is made in that command's emulator.
   */
  pdpOptions: PdpOptions;
}

interface Fixtures extends PdpFixtures {
  /** One emulator for each set of options that a file's tests use. */
  pdpEmulators: Map<string, Promise<RunningPdp>>;
}

/**
 * Vitest's `test`, with a `pdp` fixture.
 *
 * @example
 * test('denies while the PDP is down', async ({ pdp }) => {
 *   await pdp.setFaults([{ fault: 'status-503' }]);
 *   expect(await canDelete(pdp.baseUrl)).toBe(false);
 * });
 */
export const test = base.extend<Fixtures>({
  pdpOptions: {},
  pdpEmulators: [
    // Vitest reads a fixture's needs from this pattern, so it must be there even when empty.
    // eslint-disable-next-line no-empty-pattern
    async ({}, use) => {
      const emulators: Fixtures['pdpEmulators'] = new Map();
      await use(emulators);
      await Promise.allSettled([...emulators.values()].map(async (pdp) => (await pdp).close()));
    },
    { scope: 'file' },
  ],
  async pdp({ pdpOptions, pdpEmulators }, use) {
    const { PDP_CONTROL_URL: url, PDPKIT_CONTROL_TOKEN: controlToken } = process.env;
    const key = JSON.stringify(pdpOptions);
    let parent = url && key === '{}' ? connectPdp(url, { controlToken }) : undefined;
    if (!parent) {
      const starting =
        pdpEmulators.get(key) ?? startPdp({ policy: defaultPolicyPath(), ...pdpOptions });
      pdpEmulators.set(key, starting);
      parent = await starting;
    }
    const sandbox = await parent.createSandbox(await parent.getFaults());
    await use(sandbox);
    await sandbox.close();
  },
}) as unknown as TestAPI<PdpFixtures>;
