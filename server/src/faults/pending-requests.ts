import { LIMITS } from '../limits/limits.js';
import { itemsOf, type Matcher, type RequestFacts } from './match.js';

export interface PendingRequest {
  facts: RequestFacts;
  /** The size of the bodies that it keeps alive. */
  bytes: number;
  abort(): void;
  /** Present while the request is held. */
  release?: (() => void) | undefined;
}

/** What is pending in all the sandboxes of one emulator. */
export class PendingTotal {
  requests = 0;
  bytes = 0;
}

/** The requests of one sandbox that are delayed, held, hanging or waiting for an upstream. */
export class PendingRequests {
  readonly #requests = new Set<PendingRequest>();

  constructor(private readonly total: PendingTotal) {}

  get size(): number {
    return this.#requests.size;
  }

  hasRoomFor(bytes: number): boolean {
    const { total } = this;
    return total.requests < LIMITS.pendingRequests && total.bytes + bytes <= LIMITS.pendingBytes;
  }

  add(request: PendingRequest): void {
    this.#requests.add(request);
    this.total.requests += 1;
    this.total.bytes += request.bytes;
  }

  delete(request: PendingRequest): void {
    if (!this.#requests.delete(request)) return;
    this.total.requests -= 1;
    this.total.bytes -= request.bytes;
  }

  held(): PendingRequest[] {
    return [...this.#requests].filter(({ release }) => release);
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
    for (const request of this.#requests) request.abort();
  }
}
