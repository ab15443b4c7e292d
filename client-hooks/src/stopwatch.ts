/** Tells how many milliseconds have passed since it was started. */
export type Stopwatch = () => number;

/** Tells how many milliseconds are left: zero or less once the time is up. */
export type Countdown = () => number;

/** A reading of the clock that timers follow, which may stop while the device sleeps. */
export const monotonic = (): number => globalThis.performance?.now() ?? 0;

/**
 * The wall clock can be set back, and the monotonic one stops while a device sleeps. Taking the
 * largest reading so far means that neither makes a grant look younger than it is.
 */
export function startStopwatch(): Stopwatch {
  const wallStart = Date.now();
  const monotonicStart = monotonic();
  let elapsed = 0;
  return () => (elapsed = Math.max(elapsed, Date.now() - wallStart, monotonic() - monotonicStart));
}

/** Counts down from `ms`, starting now or when `elapsed` was started. */
export function startCountdown(ms: number, elapsed = startStopwatch()): Countdown {
  return () => ms - elapsed();
}

/** A point in time. Clocks are too coarse to say which of two came first, so each has a number. */
export interface Moment {
  order: number;
  age: Stopwatch;
}

let moments = 0;

export function now(): Moment {
  return { order: ++moments, age: startStopwatch() };
}
