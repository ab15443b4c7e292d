// Gives a suite its emulator: a new one, or a running one that is left as it was found.
import { connectPdp, type Pdp } from '#contracts/control/client.js';
import { InputError } from '#contracts/errors/input-error.js';
import { trustingEnvironment } from '#contracts/processes/trust.js';
import type { Policy } from '#contracts/schemas/policy.js';
import { Relay } from '#contracts/verify/runner/relay.js';
import type { AppReport } from '#contracts/verify/app/reports/app-report.js';
import { runSuite } from '#contracts/verify/app/run-suite.js';
import { cleanUpAlways } from '#contracts/verify/runner/interruption.js';
import { DEMO_SOURCE, startEmulator } from '../emulator/emulator.js';
import type { LoadedSuite } from './load-suite.js';
import type { VerifyAppOptions } from './options.js';

/** Where an app that is already running expects the PDP. */
const USUAL_PORT = 4010;
const GRANT_ALL = [{ name: 'the suite has no policy', permissions: ['*'] }];

function withOpa(policy: Policy, { opa }: LoadedSuite): Policy {
  return { ...policy, ...(opa && { opa }) };
}

async function run(
  suite: LoadedSuite,
  pdp: Pdp,
  port: number | undefined,
  options: VerifyAppOptions,
): Promise<AppReport> {
  const env = await trustingEnvironment(options.certificate);
  const relay = port === undefined ? undefined : await Relay.start(pdp.url, port);
  try {
    return await runSuite(suite.plan, { pdp, dialect: suite.dialect, relay, env }, options);
  } finally {
    await relay?.close();
  }
}

async function onNewEmulator(suite: LoadedSuite, options: VerifyAppOptions): Promise<AppReport> {
  const { dialect, upstream, policy = upstream ? {} : { rules: GRANT_ALL } } = suite;
  const { tls, command, port = command ? 0 : USUAL_PORT } = options;
  const { url, certificate, close } = await startEmulator({
    dialect,
    upstream,
    tls,
    policy: withOpa(policy, suite),
  });
  try {
    return await run(suite, connectPdp(url, { dialect, certificate }), port, {
      ...options,
      certificate,
    });
  } finally {
    await close();
  }
}

/** The policy that a running emulator needs for the suite, if that is not the one it has. */
async function policyFor(suite: LoadedSuite, pdp: Pdp): Promise<Policy | undefined> {
  const status = await pdp.status();
  if (suite.upstream && !status.upstream) {
    throw new InputError(
      `The suite has an "upstream", and the emulator at ${pdp.url} has none. Start it with --upstream, or leave out its URL.`,
    );
  }
  if (suite.policy && status.upstream) {
    throw new InputError(
      `The suite has a "policy", and the emulator at ${pdp.url} takes its verdicts from --upstream. Use one without.`,
    );
  }
  if (suite.policy) return withOpa(suite.policy, suite);
  // A policy that someone chose stays. The demo is what an emulator has when nobody did.
  const isDemo = status.policy.source === DEMO_SOURCE && !status.upstream;
  if (!isDemo && !suite.opa) return undefined;
  const policy = await pdp.getPolicy();
  return withOpa(isDemo ? { ...policy, rules: GRANT_ALL } : policy, suite);
}

async function onRunningEmulator(
  suite: LoadedSuite,
  url: string,
  options: VerifyAppOptions,
): Promise<AppReport> {
  const pdp = connectPdp(url, { ...options, dialect: suite.dialect });
  // The relay is at 127.0.0.1, and a certificate for another host would not name that.
  const canRelay = /^(http:|https:\/\/(127\.0\.0\.1|localhost)\b)/.test(pdp.url);
  const port = options.port ?? (options.command && canRelay ? 0 : undefined);
  const policy = await policyFor(suite, pdp);
  if (!policy) return run(suite, pdp, port, options);
  const before = await pdp.getPolicy();
  const restorePolicy = cleanUpAlways(() => pdp.setPolicy(before));
  try {
    await pdp.setPolicy(policy);
    return await run(suite, pdp, port, options);
  } finally {
    await restorePolicy();
  }
}

export function stageSuite(suite: LoadedSuite, options: VerifyAppOptions): Promise<AppReport> {
  const { url, tls } = options;
  if (url === undefined) return onNewEmulator(suite, options);
  if (tls !== undefined)
    throw new InputError(
      '"tls" is for a new emulator, and "url" names a running one. Give one of them.',
    );
  return onRunningEmulator(suite, url, options);
}
