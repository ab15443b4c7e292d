// Both waits are partly random, so that rows and devices do not all ask at one instant.

/** The wait after so many failures in a row: 1 to 2 s, 2 to 4 s, and from then on 4 to 8 s. */
export function backoffMs(failures: number): number {
  const shortestMs = Math.min(500 * 2 ** failures, 4000);
  return shortestMs * (1 + Math.random());
}

/** `delayMs`, or up to half a second over the PDP's `Retry-After` if that is longer. */
export function notBefore(retryAfterMs: number | undefined, delayMs: number): number {
  return retryAfterMs ? Math.max(delayMs, retryAfterMs + 500 * Math.random()) : delayMs;
}
