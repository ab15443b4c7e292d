import type { IamClient } from '../client/iam-client.js';
import { isGranted } from '../decision/decision.js';
import { failureOf } from '../decision/failure.js';
import { provenanceOf } from '../decision/provenance.js';
import type { SendableQuery } from '../query/prepare-query.js';
import type { Rank } from '../query/request-options.js';
import { monotonic, now } from '../stopwatch.js';
import { callClient } from './call-client.js';
import { groupOf, type SharedRequest, type Waiter } from './watch-group.js';

function canJoin(request: SharedRequest, fresh: boolean, rank: Rank): boolean {
  // A request of a higher rank may be far back in the queue.
  if ((fresh && !request.suitsRefresh) || request.rank > rank) return false;
  // A request that all its hooks have left is about to be aborted. A hook that comes back to an
  // earlier query must ask again.
  return [...request.waiters].some((waiter) => waiter.listeners.size);
}

/**
 * Joins the request in flight for this query, or sends one. If the PDP refuses, every hook on the
 * query hears of it, whether or not it was waiting.
 *
 * @returns A function that leaves the request. The last to leave aborts it.
 */
export function joinRequest(
  client: IamClient,
  { key, query }: SendableQuery,
  fresh: boolean,
  rank: Rank,
  waiter: Waiter,
): () => void {
  const group = groupOf(client);
  const { requests, hooks } = group;
  const running = requests.get(key);
  const request: SharedRequest =
    running && canJoin(running, fresh, rank)
      ? running
      : { waiters: new Set(), controller: new AbortController(), rank, suitsRefresh: fresh };
  const { waiters, controller } = request;
  const close = (): void => {
    if (requests.get(key) === request) requests.delete(key);
  };

  waiters.add(waiter);
  if (request !== running) {
    const calledAt = now();
    requests.set(key, request);
    void Promise.resolve().then(() => (request.suitsRefresh = false));
    void callClient(client, query, { signal: controller.signal, fresh, rank }).then((decision) => {
      close();
      if (!waiters.size) return;
      // A stand-in does not say when it asked.
      const askedAt = provenanceOf(decision)?.askedAt ?? calledAt;
      const failure = failureOf(decision);
      if (failure) group.failedAt = monotonic();
      waiters.forEach((each) => each.receive({ decision, askedAt, calledAt, fresh }));
      if (!failure && !isGranted(decision)) {
        hooks.forEach((hook) => hook.hearRefusal(key, decision, askedAt.order));
      }
    });
  }
  return () => {
    waiters.delete(waiter);
    if (waiters.size) return;
    close();
    controller.abort();
  };
}
