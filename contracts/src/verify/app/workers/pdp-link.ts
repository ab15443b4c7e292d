// A worker's PDP: a new emulator, or a running one that is left as it was found.
import { isDeepStrictEqual } from 'node:util';
import { connectPdp, type Pdp } from '../../../control/client.js';
import { ControlError } from '../../../control/transport.js';
import { InputError } from '../../../errors/input-error.js';
import { trustingEnvironment } from '../../../processes/trust.js';
import type { FaultRule } from '../../../schemas/faults.js';
import type { Policy } from '../../../schemas/policy.js';
import { cleanUpAlways } from '../../runner/interruption.js';
import { Relay } from '../../runner/relay.js';
import type { Host } from '../host.js';
import { PdpObserver } from '../observers/pdp-observer.js';
import type { VerifyAppOptions } from '../options.js';
import type { LoadedSuite } from '../suite/plan.js';

/** Where an app that is already running expects the PDP. */
const USUAL_PORT = 4010;
const GRANT_ALL = [{ name: 'the suite has no policy', permissions: ['*'] }];

export class PdpLink {
  readonly observer: PdpObserver;
  #rules: string | undefined;

  /**
   * @param relay Without one, the app asks the emulator directly, and no connection can be refused.
   * @param env The variables that make a program trust the emulator's certificate.
   */
  constructor(
    readonly pdp: Pdp,
    readonly relay: Relay | undefined,
    readonly env: Record<string, string>,
  ) {
    this.observer = new PdpObserver(pdp, relay);
  }

  /** The emulator's root, as the app reaches it. */
  get url(): string {
    return this.relay?.url ?? this.pdp.url;
  }

  /** Runs `use`, and then puts the emulator's fault rules back. */
  async during<T>(use: () => Promise<T>): Promise<T> {
    const faults = await this.pdp.getFaults();
    const restoreFaults = cleanUpAlways(() => this.pdp.setFaults(faults));
    try {
      await this.setRules([]);
      await this.observer.read();
      return await use();
    } finally {
      await restoreFaults();
    }
  }

  async setRules(rules: FaultRule[]): Promise<void> {
    const text = JSON.stringify(rules);
    // A rule that counts its matches has to start again.
    const counts = rules.some(({ after, times }) => after ?? times);
    if (text !== this.#rules || counts) await this.pdp.setFaults(rules);
    this.#rules = text;
  }

  /** What the app has written to the emulator so far is what `rollBack` brings back. */
  async checkpoint(): Promise<void> {
    await this.observer.read();
    this.observer.hasWritten = false;
    await this.pdp.checkpoint().catch((error: unknown) => {
      // An older emulator has no checkpoints, and does not tell of writes either.
      if (!(error instanceof ControlError && error.status === 404)) throw error;
    });
  }

  async rollBack(): Promise<void> {
    if (this.observer.hasWritten) await this.pdp.rollback();
    this.observer.hasWritten = false;
  }

  /** An app with one worker serves nothing until its request to the PDP ends. */
  async endOpenChecks(): Promise<void> {
    const { pdp, relay } = this;
    if (relay) return relay.endConnections();
    if ((await pdp.stats()).pending === 0) return;
    // Without a relay, only a reset ends them.
    const [policy, { stepUp }] = await Promise.all([pdp.getPolicy(), pdp.status()]);
    await pdp.reset();
    if (!isDeepStrictEqual(policy, await pdp.getPolicy())) await pdp.setPolicy(policy);
    await pdp.setStepUp(stepUp.permissions);
    this.#rules = undefined;
    this.observer.forget();
    await this.observer.read();
  }
}

type Use<T> = (link: PdpLink) => Promise<T>;

function withOpa(policy: Policy, { opa }: LoadedSuite): Policy {
  return { ...policy, ...(opa && { opa }) };
}

async function linked<T>(
  pdp: Pdp,
  port: number | undefined,
  certificate: string | undefined,
  use: Use<T>,
): Promise<T> {
  const env = await trustingEnvironment(certificate);
  const relay = port === undefined ? undefined : await Relay.start(pdp.url, port);
  const link = new PdpLink(pdp, relay, env);
  try {
    return await link.during(() => use(link));
  } finally {
    await relay?.close();
  }
}

/** The policy that a running emulator needs for the suite, if that is not the one it has. */
async function policyFor(suite: LoadedSuite, pdp: Pdp, host: Host): Promise<Policy | undefined> {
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
  const isDemo = status.policy.source === host.demoSource && !status.upstream;
  if (!isDemo && !suite.opa) return undefined;
  const policy = await pdp.getPolicy();
  return withOpa(isDemo ? { ...policy, rules: GRANT_ALL } : policy, suite);
}

/** Lends `use` a PDP that follows the suite. */
export async function withPdp<T>(
  suite: LoadedSuite,
  host: Host,
  options: VerifyAppOptions,
  use: Use<T>,
): Promise<T> {
  const { url, tls, command } = options;
  const { dialect, upstream } = suite;
  // Whatever the kit starts is told where the PDP is.
  const isTold = command !== undefined || (suite.plan.url === undefined && !suite.plan.ready);
  if (url === undefined) {
    const policy = withOpa(suite.policy ?? (upstream ? {} : { rules: GRANT_ALL }), suite);
    const { pdp, certificate, close } = await host.startEmulator({
      dialect,
      upstream,
      tls,
      policy,
    });
    const port = options.port ?? (isTold ? 0 : USUAL_PORT);
    return linked(pdp, port, certificate, use).finally(close);
  }
  const pdp = connectPdp(url, { ...options, dialect });
  // The relay is at 127.0.0.1, and a certificate for another host would not name that.
  const canRelay = /^(http:|https:\/\/(127\.0\.0\.1|localhost)\b)/.test(pdp.url);
  const port = options.port ?? (isTold && canRelay ? 0 : undefined);
  const policy = await policyFor(suite, pdp, host);
  if (!policy) return linked(pdp, port, options.certificate, use);
  const before = await pdp.getPolicy();
  const restorePolicy = cleanUpAlways(() => pdp.setPolicy(before));
  try {
    await pdp.setPolicy(policy);
    return await linked(pdp, port, options.certificate, use);
  } finally {
    await restorePolicy();
  }
}
