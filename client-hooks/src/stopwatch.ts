/** Tells how many milliseconds have passed since it was started. */
export type Stopwatch = () => number;

const monotonic = (): number => globalThis.performance?.now() ?? 0;

/**
 * The wall clock can be set back, and the monotonic one stops while a device sleeps. Taking the
 * larger reading means that neither makes a grant look younger than it is.
 */
export function startStopwatch(): Stopwatch {
  const wallStart = Date.now();
  const monotonicStart = monotonic();
  return () => Math.max(Date.now() - wallStart, monotonic() - monotonicStart);
}
