import { linkOf, type SharedRequest, type Waiter } from '../client/hook-link.js';
import type { IamClient } from '../client/iam-client.js';
import type { SendableQuery } from '../query/prepare-query.js';
import { callClient } from './call-client.js';

function canJoin(request: SharedRequest, fresh: boolean): boolean {
  if (fresh && (!request.fresh || request.stale)) return false;
  // One that all its hooks have left is about to be aborted, and A, B, A must ask again.
  for (const waiter of request.waiters) if (waiter.listeners.size) return true;
  return false;
}

/**
 * Joins the request in flight for this query, or sends one.
 *
 * @returns A function that leaves it. The last to leave aborts it.
 */
export function joinRequest(
  client: IamClient,
  { key, query }: SendableQuery,
  fresh: boolean,
  waiter: Waiter,
): () => void {
  const { requests } = linkOf(client);
  const running = requests.get(key);
  const request: SharedRequest =
    running && canJoin(running, fresh)
      ? running
      : { waiters: new Set(), controller: new AbortController(), fresh };
  const close = (): void => {
    if (requests.get(key) === request) requests.delete(key);
  };

  request.waiters.add(waiter);
  if (request !== running) {
    requests.set(key, request);
    void Promise.resolve().then(() => (request.stale = true));
    void callClient(client, query, request).then((decision) => {
      close();
      request.waiters.forEach((each) => each.receive(decision, fresh));
    });
  }
  return () => {
    request.waiters.delete(waiter);
    if (request.waiters.size) return;
    close();
    request.controller.abort();
  };
}
