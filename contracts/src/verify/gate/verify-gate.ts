import { Type } from '@sinclair/typebox';
import { connectPdp } from '../../control/client.js';
import { trustingEnvironment } from '../../processes/trust.js';
import { Dictionary, Name } from '../../schemas/building-blocks.js';
import { DEFAULT_DIALECT, DialectName } from '../../schemas/dialects.js';
import { type AppRequest, prepareRequest, type RouteRequest } from '../app/drivers/send.js';
import { hiding, secretsIn } from '../app/reports/hide-secrets.js';
import type { RequestPlan, RoutePlan, SuitePlan } from '../app/suite/plan.js';
import { escapeVariables, mapTexts } from '../app/suite/variables.js';
import { Attempts } from '../app/workers/attempts.js';
import { PdpLink } from '../app/workers/pdp-link.js';
import { Worker } from '../app/workers/worker.js';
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
  /** How long the app may take to answer. Default 13000. */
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

/** A suite of format 1 with this one route, and no variables. */
function suiteOf(request: AppRequest): SuitePlan {
  const { method, url, headers, body } = request;
  const texts = mapTexts({ target: url.href, headers, body }, escapeVariables) as RequestPlan;
  const route: RoutePlan = {
    name: `${method} ${url.href}`,
    action: { request: { ...texts, method } },
    before: [],
    anyOf: [],
    advisory: [],
    declared: { version: 1, harmless: [], refusals: [], hides: [] },
    ownHides: [],
    isPublic: false,
    locate: (message) => message,
  };
  return {
    url: url.origin,
    folder: process.cwd(),
    routes: [route],
    user: { headers: {}, login: [] },
    stranger: undefined,
    ready: undefined,
    env: {},
    hides: [],
    environment: process.env,
    uses: new Set(),
    secrets: secretsIn(request),
  };
}

/**
 * Requests a protected route under every fault, and shows whether anything but a grant lets the
 * request in. The emulator's fault rules are put back afterwards. Rejects only if it could not run.
 *
 * @example
 * await verifyGate({ url: pdp.url, route: 'http://127.0.0.1:3000/items', command: ['node', 'app.js'] });
 */
export async function verifyGate(options: VerifyGateOptions): Promise<Report> {
  checkOptions('verifyGate', options, { url: Name(), route: Name() }, OPTIONS);
  const address = readHttpUrl(options.route, 'http://127.0.0.1:3000/items');
  const request = prepareRequest(address, options);
  const pdp = connectPdp(options.url, options);
  const cases = gateCases(await pdp.catalogue(), options.dialect);
  const chosen = selectCases(cases, options.only);
  const link = new PdpLink(pdp, undefined, await trustingEnvironment(options.certificate));
  const suite = suiteOf(request);
  const worker = new Worker({
    ...options,
    suite,
    dialect: options.dialect ?? DEFAULT_DIALECT,
    link,
  });
  const gate = new Gate(new Attempts(worker, suite.routes[0] as RoutePlan), hiding(suite.secrets));
  return link.during(() =>
    runCases(cases, chosen, gate, options, () => gate.gaps()).finally(() => worker.stop()),
  );
}
