import { connectPdp, type Pdp } from '#contracts/control/client.js';
import { startEmulator } from './emulator/emulator.js';
import type { PdpOptions } from './settings/options.js';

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

/**
 * Starts an emulator, by default on a free loopback port with the demo policy. It prints nothing.
 *
 * @example
 * const pdp = await startPdp({ policy: 'pdp.yaml' });
 * await pdp.setFaults([{ fault: 'reset', times: 1 }]);
 * // Point the client under test at pdp.baseUrl.
 * await pdp.close();
 */
export async function startPdp(options: PdpOptions = {}): Promise<RunningPdp> {
  const { url, settings, certificate, close } = await startEmulator(options);
  const { controlToken, dialect } = settings;
  return {
    ...connectPdp(url, { controlToken, dialect, certificate }),
    controlToken,
    certificate,
    close,
  };
}
