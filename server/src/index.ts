import { connectPdp, type Pdp } from '#contracts/control/client.js';
import { quote } from '#contracts/text/printable.js';
import { startEmulator } from './emulator/emulator.js';
import { defaultPolicyPath } from './policy/default-policy.js';
import type { PdpOptions } from './settings/options.js';

export { verifyApp, type VerifyAppOptions } from './app-host/verify-app.js';
export type { PdpOptions };

/** An emulator in this process: the control client, and the means to stop it. */
export interface RunningPdp extends Pdp {
  /** The one given, or the one made because the emulator listens beyond loopback. */
  readonly controlToken: string | undefined;
  /** What a client must trust under `tls`, as PEM. */
  readonly certificate: string | undefined;
  /** Stops listening, and ends every connection and pending request. */
  close(): Promise<void>;
}

let hasNotedUnusedPolicy = false;

/** Everything else takes `./pdp.yaml` by default, so a test could pass on the wrong policy unawares. */
function noteUnusedPolicy({ policy, upstream }: PdpOptions): void {
  if (hasNotedUnusedPolicy || policy !== undefined || upstream !== undefined) return;
  const path = defaultPolicyPath();
  if (path === undefined) return;
  hasNotedUnusedPolicy = true;
  console.warn(
    `pdpkit: startPdp() uses the demo policy, not ${quote(path)}. To use that file, pass { policy: ${quote(path)} }.`,
  );
}

/**
 * Starts an emulator, by default on a free loopback port with the demo policy. It prints nothing,
 * except to say once that it is not using a `./pdp.yaml` that is there.
 *
 * @example
 * const pdp = await startPdp({ policy: 'pdp.yaml' });
 * await pdp.setFaults([{ fault: 'status-503', times: 1 }]);
 * // Point the client under test at pdp.baseUrl.
 * await pdp.close();
 */
export async function startPdp(options: PdpOptions = {}): Promise<RunningPdp> {
  const { url, settings, certificate, close } = await startEmulator(options);
  noteUnusedPolicy(options);
  const { controlToken, dialect } = settings;
  return {
    ...connectPdp(url, { controlToken, dialect, certificate }),
    controlToken,
    certificate,
    close,
  };
}
