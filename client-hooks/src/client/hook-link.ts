// What a client and its hooks share. It is kept beside them, so that the hooks need nothing of a
// client but `check(query)`, and work with a stand-in, a subclass or a spy.
import type { Decision } from '../decision/decision.js';
import type { CheckError } from '../decision/failure.js';
import type { Subject } from '../query/query.js';

export interface Waiter {
  /** Empty from the moment its hook unsubscribes. */
  listeners: ReadonlySet<unknown>;
  receive(decision: Decision, fresh: boolean): void;
}

/** A check that one or more hooks wait for. */
export interface SharedRequest {
  waiters: Set<Waiter>;
  /** Aborted when the last hook leaves, and by `invalidate`. */
  controller: AbortController;
  /** Sent past the cache. */
  fresh: boolean;
  /** Sent in an earlier turn, so its answer may be older than what a refresh asks for. */
  stale?: boolean;
}

export interface HookLink {
  /** The mounted hooks' machines. */
  watches: Set<{ key: string; restart(): void; renew(): void }>;
  /** The requests that a hook may join, by their query's key. */
  requests: Map<string, SharedRequest>;
  report?: (error: CheckError) => void;
}

const links = new WeakMap<object, HookLink>();

export function linkOf(client: object): HookLink {
  const link = links.get(client) ?? { watches: new Set(), requests: new Map() };
  links.set(client, link);
  return link;
}

/**
 * Tells the client which request a query was passed for. Each request has its own subject object,
 * which unlike the query survives a subclass's `super.check({ ...query, organization })`.
 */
export const requestOf = new WeakMap<Subject, SharedRequest>();
