import { itemsOf, type Matcher, type RequestFacts } from './match.js';

export interface PendingRequest {
  facts: RequestFacts;
  abort(): void;
  /** Present while the request is held. */
  release?: (() => void) | undefined;
}

/** The requests of one sandbox that are delayed, held or hanging. */
export class PendingRequests extends Set<PendingRequest> {
  held(): PendingRequest[] {
    return [...this].filter(({ release }) => release);
  }

  /** Lets the held requests with an item that matches go, and says how many there were. */
  release(matches: Matcher): number {
    const chosen = this.held().filter(({ facts }) => itemsOf(facts).some(matches));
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
