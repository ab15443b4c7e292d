// What stands behind the `pdp` fixture, in vitest and in Playwright.
import { connectPdp, type Pdp, type Sandbox } from '#contracts/control/client.js';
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

/** The emulator of a surrounding `pdpkit exec`, in the dialect that it was started with. */
async function connectToExec(url: string): Promise<Pdp> {
  const controlToken = process.env.PDPKIT_CONTROL_TOKEN;
  const { dialect } = await connectPdp(url, { controlToken }).status();
  return connectPdp(url, { controlToken, dialect });
}

/** One emulator for each set of options that tests use, started when first needed. */
export class EmulatorPool {
  readonly #started = new Map<string, Promise<RunningPdp>>();

  /** Lends `use` a new sandbox that has its emulator's policy and fault rules. */
  async lendSandbox(options: PdpOptions, use: (pdp: Sandbox) => Promise<void>): Promise<void> {
    const emulator = await this.#emulatorFor(options);
    const sandbox = await emulator.createSandbox(await emulator.getFaults());
    await use(sandbox);
    await sandbox.close();
  }

  async close(): Promise<void> {
    await Promise.allSettled([...this.#started.values()].map(async (pdp) => (await pdp).close()));
  }

  #emulatorFor(options: PdpOptions): Promise<Pdp> {
    const key = JSON.stringify(options);
    const execUrl = process.env.PDP_CONTROL_URL;
    if (execUrl && key === '{}') return connectToExec(execUrl);
    const starting =
      this.#started.get(key) ??
      startPdp({ ...options, policy: options.policy ?? defaultPolicyPath() });
    this.#started.set(key, starting);
    return starting;
  }
}
