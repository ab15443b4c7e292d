const MINUTE_MS = 60_000;

/**
 * The function books a request at the time `now`, and returns how long it has to wait so that no
 * minute holds more than `perMinute`. A short run therefore never waits.
 */
export function createPace(perMinute: number): (now: number) => number {
  const booked: number[] = [];
  return (now) => {
    const oldest = booked.length < perMinute ? undefined : booked.shift();
    const at = oldest === undefined ? now : Math.max(now, oldest + MINUTE_MS);
    booked.push(at);
    return at - now;
  };
}
