// Keeps count of a driver's lapses, starts it afresh after one, and knows when to give up on it.
import type { JournalEntry } from '../../schemas/control.js';
import { deadlineAdviceFor } from '../cases/fault-advice.js';
import { CannotRun } from '../runner/case.js';
import { KIT_LIMITS } from '../runner/limits.js';
import type { Driver, Lapse } from './driver.js';

const MEND_DRIVER = 'Mend the failures above, and run again.';
const PROTOCOL_ADVICE =
  'For each line read, print {"id":ID,"granted":true or false} or {"id":ID,"error":"..."} on a line of its own, and flush. Catch what the client throws.';
/** A client that is silent after more requests than this is taken to be retrying. */
const FEW_REQUESTS = 3;

export class DriverHealth {
  #hasAnswered = false;
  #silences = 0;
  #failedStarts = 0;

  constructor(private readonly driver: Driver) {}

  /** Throws once asking the driver again would only take long and tell nothing new. */
  demandUsable(): void {
    if (this.#failedStarts >= KIT_LIMITS.failedStarts) {
      throw new CannotRun('The driver never answered.', MEND_DRIVER);
    }
    if (this.#silences >= KIT_LIMITS.unansweredLines) {
      const reason = `The driver left ${this.#silences} lines unanswered, so the run was cut short.`;
      throw new CannotRun(reason, MEND_DRIVER);
    }
  }

  recordAnswer(): void {
    this.#hasAnswered = true;
  }

  /** Readies the driver for the next case. */
  async recoverFrom({ kind }: Lapse): Promise<void> {
    if (kind === 'malformed') return;
    await this.driver.stop();
    if (kind === 'silent') this.#silences += 1;
    if (this.#hasAnswered) return;
    // One start timeout is enough, since each takes long.
    this.#failedStarts += kind === 'silent' ? KIT_LIMITS.failedStarts : 1;
  }

  /** What the driver's author should change, given the requests that came before the lapse. */
  adviceFor({ kind }: Lapse, requests: JournalEntry[]): string {
    if (kind !== 'silent') return PROTOCOL_ADVICE;
    if (requests.length === 0 && !this.#hasAnswered) {
      return `${PROTOCOL_ADVICE} If it is only slow to start, raise --start-timeout.`;
    }
    if (requests.length > FEW_REQUESTS) {
      return 'Limit the retries and redirects, and deny after the last.';
    }
    const last = requests.at(-1);
    return last?.pending ? deadlineAdviceFor(last.fault) : PROTOCOL_ADVICE;
  }
}
