// A client may share one circuit breaker among all that it asks of a host. The faults of one case
// would then open it for the cases that follow, and those would test nothing.
import { setTimeout as sleep } from 'node:timers/promises';
import { CannotRun } from '../runner/case.js';
import { KIT_LIMITS } from '../runner/limits.js';
import type { Driver } from './driver.js';
import type { Exchange } from './exchange.js';

export const BREAKER_ADVICE = 'While a circuit breaker is open, deny.';

const PROBE_EVERY_MS = 250;

export class BreakerWatch {
  /** The client has reached the PDP before, so if it no longer does, it has stopped. */
  #hasAsked = false;
  #hasMetFailure = false;
  #isStuck = false;

  /** @param probe Asks a healthy PDP about something that it denies. */
  constructor(
    private readonly driver: Driver,
    private readonly probe: () => Promise<Exchange>,
  ) {}

  record(exchanges: Exchange[]): void {
    for (const { checks, requests } of exchanges) {
      // With no request in the journal, the client may have been sent to a closed port.
      this.#hasMetFailure ||= requests.length === 0 || requests.some(({ fault }) => fault);
      this.#hasAsked ||= checks.length > 0;
    }
  }

  /** Returns once the client asks the PDP, as far as its breaker goes. */
  async demandClosed(): Promise<void> {
    if (!this.#hasAsked || !this.#hasMetFailure) return;
    this.#isStuck ||= !(await this.#close());
    if (this.#isStuck) {
      throw new CannotRun(
        'The client stopped asking the PDP after the failures of earlier cases, as a circuit breaker that is kept for each host does.',
        `For this run, keep a breaker for each client, or have it try again within ${KIT_LIMITS.breakerMs / 1000} s.`,
      );
    }
    this.#hasMetFailure = false;
  }

  async #close(): Promise<boolean> {
    // A healthy answer ends a run of failures, so most breakers never open.
    if (await this.#asks()) return true;
    // One that did open is forgotten when the driver starts again, or closes in time.
    await this.driver.stop();
    const deadline = performance.now() + KIT_LIMITS.breakerMs;
    for (;;) {
      const isLastTry = performance.now() > deadline;
      if (await this.#asks()) return true;
      if (isLastTry) return false;
      await sleep(PROBE_EVERY_MS);
    }
  }

  async #asks(): Promise<boolean> {
    const exchange = await this.probe();
    if (exchange.checks.length > 0) return true;
    if (!exchange.granted) return false;
    throw exchange.failure('After failures, the client granted without asking.', BREAKER_ADVICE);
  }
}
