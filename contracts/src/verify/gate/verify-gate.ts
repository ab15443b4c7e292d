import { Type } from '@sinclair/typebox';
import { connectPdp } from '../../control/client.js';
import { trustingEnvironment } from '../../processes/trust.js';
import { Dictionary, Name } from '../../schemas/building-blocks.js';
import { DialectName } from '../../schemas/dialects.js';
import { AppProcess } from '../app/driving/app-process.js';
import { Rig } from '../app/driving/rig.js';
import { prepareRequest, type RouteRequest } from '../app/driving/send.js';
import { Visitor } from '../app/driving/visitor.js';
import { APP_LIMITS } from '../app/limits.js';
import { hiding, secretsIn } from '../app/reports/hide-secrets.js';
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
import { gateCases } from './gate-cases.js';
import { Gate } from './gate.js';

export interface VerifyGateOptions extends RouteRequest, RunOptions {
  /** The emulator or sandbox that the app asks. Its policy has to grant the request. */
  url: string;
  /** The PDP that the app takes the emulator for. Default `laravel`. */
  dialect?: DialectName;
  /** The emulator's certificate, as PEM, if it runs with `tls`. A started app is made to trust it. */
  certificate?: string;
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
  dialect: DialectName,
  certificate: Name(),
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
  const { command, timeoutMs = APP_LIMITS.answerMs, startTimeoutMs = KIT_LIMITS.startMs } = options;
  const address = readHttpUrl(options.route, 'http://127.0.0.1:3000/items');
  const request = prepareRequest(address, options);
  const pdp = connectPdp(options.url, options);
  const cases = gateCases(await pdp.catalogue(), options.dialect);
  const chosen = selectCases(cases, options.only);
  const trust = await trustingEnvironment(options.certificate);
  const env = { ...trust, PDP_URL: pdp.baseUrl, PDP_CONTROL_URL: pdp.url };
  const rig = new Rig(pdp, new AppProcess(address, command, env, startTimeoutMs), timeoutMs);
  const name = `${request.method} ${address.href}`;
  const route = { name, request, anyOf: [], advisory: [], harmless: [], isPublic: false };
  const gate = new Gate(new Visitor(rig, route), hiding(secretsIn(request)));
  return rig.during(() => runCases(cases, chosen, gate, options, () => gate.gaps()));
}
