// Gives each case a trial in a sandbox of its own, and a second one if bad luck may have spoilt it.
import { randomBytes } from 'node:crypto';
import type { Pdp } from '../../control/client.js';
import type { FaultRule } from '../../schemas/faults.js';
import { casePolicy, freshSubject } from '../cases/case-policy.js';
import type { KitDialect } from '../cases/supported-dialects.js';
import { KIT_LIMITS } from '../runner/limits.js';
import { BreakerWatch } from './breaker-watch.js';
import { CLIENT_DIALECTS, type ClientDialect } from './client-dialects.js';
import { DriverHealth } from './driver-health.js';
import type { Driver } from './driver.js';
import { RetriableFailure } from './exchange.js';
import { Trial } from './trial.js';

export interface Setup {
  faults?: FaultRule[];
  faultDescription?: string;
  /** The answer never ends, so the client is given the short timeout. */
  endless?: boolean;
  /** There are many such answers, so it is given a shorter one still. */
  brief?: boolean;
}

export interface RigOptions {
  dialect?: KitDialect;
  timeoutMs?: number;
  startTimeoutMs?: number;
}

type Body<T> = (trial: Trial) => Promise<T>;

export class ClientRig {
  readonly #bearer = `kit-${randomBytes(8).toString('hex')}`;
  readonly #dialect: ClientDialect;
  readonly #health: DriverHealth;
  readonly #breaker: BreakerWatch;
  readonly #shortTimeoutMs: number;
  readonly #briefTimeoutMs: number;
  readonly #startMs: number;

  constructor(
    private readonly pdp: Pdp,
    private readonly driver: Driver,
    options: RigOptions,
  ) {
    const {
      dialect = 'laravel',
      timeoutMs = KIT_LIMITS.timeoutMs,
      startTimeoutMs = KIT_LIMITS.startMs,
    } = options;
    this.#dialect = CLIENT_DIALECTS[dialect];
    this.#health = new DriverHealth(driver);
    // The subject and the permission are both new, so that no cache can answer, whatever its key.
    this.#breaker = new BreakerWatch(driver, () =>
      this.#inSandbox({}, KIT_LIMITS.roomyTimeoutMs, ({ ask, subject }) =>
        ask({ query: { subject, permission: `kit:probe-${subject.id}` } }),
      ),
    );
    this.#shortTimeoutMs = timeoutMs;
    this.#briefTimeoutMs = options.timeoutMs ?? KIT_LIMITS.briefTimeoutMs;
    this.#startMs = startTimeoutMs;
  }

  get isConcurrent(): boolean {
    return this.driver.isConcurrent;
  }

  /** Runs `body` in a new sandbox, and after a retriable failure once more, with a roomy timeout. */
  async trial<T>(setup: Setup, body: Body<T>): Promise<T> {
    this.#health.demandUsable();
    await this.#breaker.demandClosed();
    const { roomyTimeoutMs } = KIT_LIMITS;
    const shortMs = setup.brief ? this.#briefTimeoutMs : this.#shortTimeoutMs;
    const timeoutMs = setup.endless ? shortMs : roomyTimeoutMs;
    try {
      return await this.#inSandbox(setup, timeoutMs, body);
    } catch (error) {
      if (!(error instanceof RetriableFailure)) throw error;
      await this.#breaker.demandClosed();
      return this.#inSandbox(setup, roomyTimeoutMs, body);
    }
  }

  close(): Promise<void> {
    return this.driver.stop();
  }

  async #inSandbox<T>(setup: Setup, timeoutMs: number, body: Body<T>): Promise<T> {
    const { faults, faultDescription } = setup;
    const subject = freshSubject();
    const sandbox = await this.pdp.createSandbox({ policy: casePolicy(subject), faults });
    const trial = new Trial(sandbox, subject, {
      dialect: this.#dialect,
      driver: this.driver,
      health: this.#health,
      bearer: this.#bearer,
      timeoutMs,
      startMs: this.#startMs,
      retryingMs: KIT_LIMITS.retryingMs + 4 * this.#shortTimeoutMs,
      faultDescription,
    });
    try {
      return await body(trial);
    } finally {
      this.#breaker.record(trial.exchanges);
      await sandbox.close();
    }
  }
}
