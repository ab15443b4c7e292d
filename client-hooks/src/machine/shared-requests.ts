import type { IamClient } from '../client/iam-client.js';
import type { Decision } from '../decision/decision.js';
import type { SendableQuery } from '../query/prepare-query.js';
import { callClient } from './call-client.js';

interface Waiter {
  /** Empty from the moment its hook unsubscribes. */
  listeners: ReadonlySet<unknown>;
  receive(decision: Decision, fresh: boolean): void;
}

/** A check that one or more hooks wait for. */
interface SharedRequest {
  waiters: Set<Waiter>;
  controller: AbortController;
  /** Sent past the cache and in this very turn, so its answer is new enough for a refresh. */
  suitsRefresh: boolean;
}

function canJoin(request: SharedRequest, fresh: boolean): boolean {
  if (fresh && !request.suitsRefresh) return false;
  // One that all its hooks have left is about to be aborted, and A, B, A must ask again.
  for (const waiter of request.waiters) if (waiter.listeners.size) return true;
  return false;
}

/** One client's checks in flight, so that hooks that want the same query send it once. */
export class SharedRequests {
  /** The requests that a hook may join, by their query's key. */
  private readonly open = new Map<string, SharedRequest>();

  constructor(private readonly client: IamClient) {}

  /**
   * Joins the request in flight for this query, or sends one.
   *
   * @returns A function that leaves it. The last to leave aborts it.
   */
  join({ key, query }: SendableQuery, fresh: boolean, waiter: Waiter): () => void {
    const running = this.open.get(key);
    const request: SharedRequest =
      running && canJoin(running, fresh)
        ? running
        : { waiters: new Set(), controller: new AbortController(), suitsRefresh: fresh };
    const { waiters, controller } = request;
    const close = (): void => {
      if (this.open.get(key) === request) this.open.delete(key);
    };

    waiters.add(waiter);
    if (request !== running) {
      this.open.set(key, request);
      void Promise.resolve().then(() => (request.suitsRefresh = false));
      void callClient(this.client, query, { signal: controller.signal, fresh }).then((decision) => {
        close();
        waiters.forEach((each) => each.receive(decision, fresh));
      });
    }
    return () => {
      waiters.delete(waiter);
      if (waiters.size) return;
      close();
      controller.abort();
    };
  }

  /** Lets no hook join a request that has been sent already. */
  closeAll(): void {
    this.open.clear();
  }
}
