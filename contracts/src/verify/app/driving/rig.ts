// The emulator and the app, as all routes of a run share them.
import { isDeepStrictEqual } from 'node:util';
import type { Pdp } from '../../../control/client.js';
import type { JournalEntry } from '../../../schemas/control.js';
import type { FaultRule } from '../../../schemas/faults.js';
import { cleanUpAlways } from '../../runner/interruption.js';
import { APP_LIMITS } from '../limits.js';
import type { AppProcess } from './app-process.js';
import type { Relay } from '../../runner/relay.js';

export class Rig {
  /** The app has answered, so a dropped request is no longer taken for a slow start. */
  isUp = false;
  /** The app's cache outlasted a wait, so there is no point in another. */
  hasLongCache = false;
  /** The app has a breaker that only time closes. Healthy requests between the faults keep it closed. */
  hasSlowBreaker = false;
  breakerBudgetMs: number = APP_LIMITS.breakerMs;
  /** Some route did not ask again when it was repeated. */
  hasCache = false;
  /** For each `state`, the paths that change with no request at all. */
  readonly stateNoise = new Map<string, Set<string>>();
  /** For the path of each `state` request, whether it has ever given more than a 404. */
  readonly isStateFound = new Map<string, boolean>();
  /** How many requests the app has left unanswered. Each one costs the kit's whole timeout. */
  timeouts = 0;
  #rules = '';

  constructor(
    readonly pdp: Pdp,
    readonly app: AppProcess,
    readonly timeoutMs: number,
    readonly relay?: Relay,
  ) {}

  /** Runs `use`, then stops the app and puts the emulator's fault rules back. */
  async during<T>(use: () => Promise<T>): Promise<T> {
    const faults = await this.pdp.getFaults();
    const restoreFaults = cleanUpAlways(() => this.pdp.setFaults(faults));
    try {
      await this.setRules([]);
      return await use();
    } finally {
      await this.app.stop();
      await restoreFaults();
    }
  }

  async setRules(rules: FaultRule[]): Promise<void> {
    const text = JSON.stringify(rules);
    if (text !== this.#rules) await this.pdp.setFaults(rules);
    this.#rules = text;
  }

  async lastEntryId(): Promise<number> {
    return (await this.pdp.journal({ limit: 1 })).entries[0]?.id ?? 0;
  }

  /** The entries after `since`, once they are enough or `waitMs` has passed. */
  async entriesSince(
    since: number,
    isEnough: (entries: JournalEntry[]) => boolean,
    waitMs: number,
  ): Promise<JournalEntry[]> {
    const deadline = performance.now() + waitMs;
    let { entries } = await this.pdp.journal({ since });
    while (!isEnough(entries) && performance.now() < deadline) {
      const left = Math.max(0, Math.ceil(deadline - performance.now()));
      ({ entries } = await this.pdp.journal({ since, atLeast: entries.length + 1, waitMs: left }));
    }
    return entries;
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
    this.#rules = '';
  }
}
