import { Type } from '@sinclair/typebox';
import { connectPdp } from '../../control/client.js';
import { Dictionary, Name } from '../../schemas/building-blocks.js';
import { cleanUpAlways } from '../runner/interruption.js';
import { KIT_LIMITS } from '../runner/limits.js';
import {
  checkOptions,
  Command,
  Milliseconds,
  readHttpUrl,
  type RunOptions,
} from '../runner/options.js';
import type { Report } from '../reports/report.js';
import { runCases } from '../runner/run-cases.js';
import { selectCases } from '../runner/select-cases.js';
import { App } from './app.js';
import { gateCases } from './gate-cases.js';
import { GateRig } from './gate-rig.js';
import { prepareRoute, type RouteRequest } from './route-request.js';

export interface VerifyGateOptions extends RouteRequest, RunOptions {
  /** The emulator or sandbox that the app asks. Its policy has to grant the request. */
  url: string;
  /** The URL of a protected route of the app. */
  route: string;
  /** Starts the app, with `PDP_URL` and `PDP_CONTROL_URL` set. Leave it out if the app is running. */
  command?: string[];
  /** How long the app may take to answer. Default 10000. */
  timeoutMs?: number;
  /** How long the app may take to listen. Default 20000. */
  startTimeoutMs?: number;
}

const OPTIONS = {
  command: Command,
  method: Name(),
  headers: Dictionary(Type.String()),
  body: Type.String(),
  timeoutMs: Milliseconds(),
  startTimeoutMs: Milliseconds(),
};

/**
 * Requests a protected route under every fault, and shows whether anything but a grant lets the
 * request in. The emulator's fault rules are put back afterwards. Rejects only if it could not run.
 *
 * @example
 * await verifyGate({ url: pdp.url, route: 'http://127.0.0.1:3000/items', command: ['node', 'app.js'] });
 */
export async function verifyGate(options: VerifyGateOptions): Promise<Report> {
  checkOptions('verifyGate', options, { url: Name(), route: Name() }, OPTIONS);
  const { command, timeoutMs = 10_000, startTimeoutMs = KIT_LIMITS.startMs } = options;
  const address = readHttpUrl(options.route, 'http://127.0.0.1:3000/items');
  const route = prepareRoute(address, options, timeoutMs);
  const pdp = connectPdp(options.url, options);
  const cases = gateCases(await pdp.catalogue());
  const chosen = selectCases(cases, options.only);
  const env = { PDP_URL: pdp.baseUrl, PDP_CONTROL_URL: pdp.url };
  const app = new App(address, command, env, startTimeoutMs);
  const faults = await pdp.getFaults();
  const restoreFaults = cleanUpAlways(() => pdp.setFaults(faults));
  try {
    await pdp.clearFaults();
    return await runCases(cases, chosen, new GateRig(pdp, app, route), options);
  } finally {
    await app.stop();
    await restoreFaults();
  }
}
