import { Type } from '@sinclair/typebox';
import { connectPdp } from '../../control/client.js';
import { Name } from '../../schemas/building-blocks.js';
import type { CatalogueEntry } from '../../schemas/faults.js';
import type { Case } from '../runner/case.js';
import { isListFault } from '../cases/fault-cases.js';
import { type KitDialect, readKitDialect } from '../cases/supported-dialects.js';
import { KIT_LIMITS } from '../runner/limits.js';
import {
  Callback,
  checkOptions,
  Command,
  Milliseconds,
  type RunOptions,
} from '../runner/options.js';
import { demandOwnVerdicts } from '../cases/own-verdicts.js';
import type { Gap, Report } from '../reports/report.js';
import { runCases } from '../runner/run-cases.js';
import { selectCases } from '../runner/select-cases.js';
import { CacheAge, cacheCases } from './cache-cases.js';
import { ClientRig } from './client-rig.js';
import { concurrentCases } from './concurrent-cases.js';
import { clientFaultCases } from './fault-trials.js';
import { type ClientSource, openDriver } from './open-driver.js';
import { longOutageCase, outageAfterGrantCase } from './outage-cases.js';
import { retryCase } from './retry-case.js';
import { tokenCases } from './token-cases.js';
import { verdictCases } from './verdict-cases.js';
import { authzenWireCases } from './wire/authzen.js';
import { laravelWireCases } from './wire/laravel.js';

export interface ClientOptions extends ClientSource {
  /** The wire format that the client speaks. Default `laravel`. */
  dialect?: KitDialect;
  /** The certificate of an emulator that serves HTTPS, as PEM. A driver or a module is made to trust it. */
  certificate?: string;
  /** Adds the `token/` cases. */
  tokens?: boolean;
  /** The client's timeout when the answer never ends: 50 to 4000, by default 500. */
  timeoutMs?: number;
  /** How long a driver may take over its first line. Default 20000. */
  startTimeoutMs?: number;
  /** How long the client's cache keeps a grant. Without it, caches of up to 2000 are found. */
  maxAgeMs?: number;
}

export interface VerifyClientOptions extends ClientOptions, RunOptions {
  /** A running emulator. Each case gets a sandbox in it. */
  url: string;
}

export const CLIENT_OPTIONS = {
  command: Command,
  module: Name(),
  createClient: Callback,
  dialect: Name(),
  certificate: Name(),
  tokens: Type.Boolean(),
  timeoutMs: Milliseconds(KIT_LIMITS.shortestTimeoutMs, KIT_LIMITS.roomyTimeoutMs),
  startTimeoutMs: Milliseconds(),
  maxAgeMs: Milliseconds(0),
};

const WIRE_CASES = { laravel: laravelWireCases, authzen: authzenWireCases };

export function clientCases(
  catalogue: CatalogueEntry[],
  { dialect = 'laravel', tokens, maxAgeMs }: ClientOptions = {},
): Case<ClientRig>[] {
  const age = new CacheAge(maxAgeMs);
  return [
    ...verdictCases,
    ...WIRE_CASES[dialect],
    ...concurrentCases(),
    retryCase,
    ...cacheCases(age),
    outageAfterGrantCase(age),
    ...clientFaultCases(catalogue, dialect),
    ...(tokens ? tokenCases : []),
    // Last, since it opens any circuit breaker, and some stay open.
    longOutageCase(age),
  ];
}

function gapsOf(catalogue: CatalogueEntry[], { tokens }: ClientOptions): Gap[] {
  const gaps: Gap[] = [];
  if (!tokens) {
    gaps.push({
      what: 'Token verification.',
      remedy: 'If the client verifies tokens, add --tokens.',
    });
  }
  const listFaults = catalogue.filter(isListFault).map(({ name }) => name);
  if (listFaults.length > 0) {
    gaps.push({
      what: `Searches, and so the fault ${listFaults.join(', ')}.`,
      remedy: 'If the client searches, run "pdpkit verify app" on an app that does.',
    });
  }
  return gaps;
}

/**
 * Shows whether a client keeps to the wire format, and whether anything but a grant makes it grant.
 * Rejects only if it could not run.
 *
 * @example
 * const { summary } = await verifyClient({ url: pdp.url, command: ['python3', 'driver.py'] });
 */
export async function verifyClient(options: VerifyClientOptions): Promise<Report> {
  checkOptions('verifyClient', options, { url: Name() }, CLIENT_OPTIONS);
  const dialect = readKitDialect('client', options.dialect);
  const pdp = connectPdp(options.url, options);
  const rig = new ClientRig(pdp, openDriver(options, dialect, options.certificate), options);
  await demandOwnVerdicts(pdp, dialect);
  const catalogue = await pdp.catalogue();
  const cases = clientCases(catalogue, options);
  try {
    return await runCases(cases, selectCases(cases, options.only), rig, options, () =>
      gapsOf(catalogue, options),
    );
  } finally {
    await rig.close();
  }
}
