// What a contract suite needs of the emulator. Under Jest, only this runs outside the sandbox.
import { type ConnectOptions, connectPdp, type Pdp } from '#contracts/control/client.js';
import { demandOwnVerdicts } from '#contracts/verify/cases/own-verdicts.js';
import { startPdp } from '../index.js';

export { catalogue } from '../dialects/catalogue.js';

/** Connects to the emulator at `url`, or else starts one. `close` stops only one that it started. */
export async function openEmulator(
  url: string | undefined,
  options: ConnectOptions,
): Promise<{ pdp: Pdp; close(): Promise<void> }> {
  const { controlToken, dialect, certificate } = options;
  if (!url) {
    const pdp = await startPdp({ policy: {}, dialect });
    return { pdp, close: () => pdp.close() };
  }
  const pdp = connectPdp(url, { controlToken, dialect, certificate });
  await demandOwnVerdicts(pdp, dialect);
  return { pdp, close: async () => {} };
}
