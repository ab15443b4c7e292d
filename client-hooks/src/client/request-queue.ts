/**
 * Calls `send` now, or when a place is free. Only a request that has a `giveUp` ever waits.
 *
 * @returns A function to call when the request has ended, with whether the PDP answered it.
 * Calling it again does no harm.
 */
export type RequestQueue = (send: () => void, giveUp?: () => void) => (answered: boolean) => void;

/**
 * A browser opens six connections to a host, and holds further requests back without saying so.
 * Holding them back here lets each one's timeout start when it is really sent.
 *
 * @param stallMs When the PDP has answered nothing for this long, all that had to wait give up
 * together. Otherwise a PDP that hangs would time them out six at a time.
 */
export function createRequestQueue(places: number, stallMs: number): RequestQueue {
  const open = new Set<() => void>();
  /** Each request that had to wait, until it ends, with its `giveUp`. */
  const delayed = new Map<() => void, () => void>();
  let stallTimer: ReturnType<typeof setTimeout> | undefined;

  function start(send: () => void): void {
    open.add(send);
    send();
  }

  function fillPlaces(): void {
    for (const send of delayed.keys()) {
      if (open.size >= places) return;
      if (!open.has(send)) start(send);
    }
  }

  function restartStallTimer(): void {
    clearTimeout(stallTimer);
    if (delayed.size) stallTimer = setTimeout(() => delayed.forEach((giveUp) => giveUp()), stallMs);
  }

  return (send, giveUp) => {
    if (giveUp && open.size >= places) {
      delayed.set(send, giveUp);
      if (delayed.size === 1) restartStallTimer();
    } else {
      start(send);
    }
    return (answered) => {
      open.delete(send);
      delayed.delete(send);
      if (answered || !delayed.size) restartStallTimer();
      // Not at once: when a table unmounts, the next in line is about to be aborted too.
      void Promise.resolve().then(fillPlaces);
    };
  };
}
