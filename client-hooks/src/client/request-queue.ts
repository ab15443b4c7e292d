import { FIRST_ASK, type Rank, RETRY } from '../query/request-options.js';
import { startStopwatch } from '../stopwatch.js';

export interface RequestQueue {
  /**
   * Calls `send` now, or when a place is free. A request with no `rank` never waits.
   *
   * @param giveUp Called if the request had to wait, and the PDP then answers nothing for `stallMs`.
   * @returns A function to call when the request has ended: with whether the PDP answered it, or
   * with nothing if it was called off. Only its first call counts.
   */
  add(send: () => void, rank?: Rank, giveUp?: () => void): (answered?: boolean) => void;
  /** Sends one request at a time, until the PDP has answered one. */
  narrow(): void;
}

/**
 * A browser opens six connections to a host, and holds further requests back without saying so.
 * Holding them back here lets each one's timeout start when it is really sent.
 *
 * @param stallMs Without this limit, a PDP that hangs would time a long line out six at a time.
 */
export function createRequestQueue(maxConcurrent: number, stallMs: number): RequestQueue {
  const open = new Set<() => void>();
  const waiting = new Map<() => void, Rank>();
  let places = maxConcurrent;
  let sinceAnswer = startStopwatch();
  /** Set by a failure: the rows next in line are likely to hang like their neighbours. */
  let newestFirst = false;

  /** Retries may well hang again, so they leave the last place to others. */
  const hasPlace = (rank: number): boolean =>
    !open.size || open.size < (rank === RETRY ? places - 1 : places);

  function start(send: () => void): void {
    waiting.delete(send);
    open.add(send);
    send();
  }

  function fillPlaces(): void {
    let next: (() => void) | undefined;
    let best = Infinity;
    for (const [send, rank] of waiting) {
      if (rank < best || (newestFirst && rank === FIRST_ASK)) [next, best] = [send, rank];
    }
    if (best > FIRST_ASK) newestFirst = false;
    if (next && hasPlace(best)) {
      start(next);
      fillPlaces();
    }
  }

  return {
    narrow: () => (places = 1),
    add(send, rank, giveUp) {
      let timer: ReturnType<typeof setTimeout> | undefined;
      function giveUpIn(ms: number): void {
        if (ms > 0) timer = setTimeout(() => giveUpIn(stallMs - sinceAnswer()), ms);
        else giveUp?.();
      }

      if (rank && !hasPlace(rank)) {
        waiting.set(send, rank);
        if (giveUp) giveUpIn(stallMs);
      } else {
        start(send);
      }
      return (answered) => {
        clearTimeout(timer);
        waiting.delete(send);
        if (!open.delete(send)) return;
        if (answered) {
          sinceAnswer = startStopwatch();
          places = maxConcurrent;
        }
        if (answered === false) newestFirst = true;
        // Not at once: when a table unmounts, the next in line is about to be aborted too.
        void Promise.resolve().then(fillPlaces);
      };
    },
  };
}
