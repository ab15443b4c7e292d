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
  return [...request.waiters].some((waiter) => waiter.listeners.size);
}

/**
 * Joins the request in flight for this query, or sends one.
 *
 * @returns A function that leaves it. The last to leave aborts it.
 */
export type JoinRequest = (query: SendableQuery, fresh: boolean, waiter: Waiter) => () => void;

/** Keeps track of a client's checks in flight, so that hooks that want one query send it once. */
export function shareRequests(client: IamClient): JoinRequest {
  const open = new Map<string, SharedRequest>();

  return ({ key, query }, fresh, waiter) => {
    const running = open.get(key);
    const request: SharedRequest =
      running && canJoin(running, fresh)
        ? running
        : { waiters: new Set(), controller: new AbortController(), suitsRefresh: fresh };
    const { waiters, controller } = request;
    const close = (): void => {
      if (open.get(key) === request) open.delete(key);
    };

    waiters.add(waiter);
    if (request !== running) {
      open.set(key, request);
      void Promise.resolve().then(() => (request.suitsRefresh = false));
      const options = { signal: controller.signal, fresh, forHook: true };
      void callClient(client, query, options).then((decision) => {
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
  };
}
