import type { Facts, Matcher } from './match.js';

export interface PendingRequest {
  facts: Facts;
  abort(): void;
  /** Present while the request is held. */
  release?: (() => void) | undefined;
}

/** The requests of one sandbox that are delayed, held or hanging. */
export class PendingRequests extends Set<PendingRequest> {
  held(): PendingRequest[] {
    return [...this].filter(({ release }) => release);
  }

  /** Lets the held requests that match go, and says how many there were. */
  release(matches: Matcher): number {
    const chosen = this.held().filter(({ facts }) => matches(facts));
    for (const request of chosen) {
      request.release?.();
      request.release = undefined;
    }
    return chosen.length;
  }

  abortAll(): void {
    for (const request of this) request.abort();
  }
}
