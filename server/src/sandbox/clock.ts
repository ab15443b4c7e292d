import { InputError } from '#contracts/errors/input-error.js';
import type { ClockReading } from '#contracts/schemas/control.js';

const LATEST = Date.UTC(9000, 0);

/** The real time plus however far a test has moved it on. Delays do not run on it. */
export class Clock {
  #offsetMs = 0;

  now(): number {
    return Date.now() + this.#offsetMs;
  }

  advance(ms: number): void {
    if (this.now() + ms > LATEST) throw new InputError('the clock stops at the year 9000.');
    this.#offsetMs += ms;
  }

  read(): ClockReading {
    return { now: new Date(this.now()).toISOString(), offsetMs: this.#offsetMs };
  }
}
