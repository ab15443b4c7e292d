import type { Id, Subject } from './query.js';

/** A hook is Loading until this request ends. */
export const FIRST_ASK = 1;
/** It renews a grant under `maxAgeMs`. */
export const RENEWAL = 2;
/** The query failed the last time. */
export const RETRY = 3;

/** Why a hook asks. Of the requests that wait for a connection, the lowest rank goes first. */
export type Rank = typeof FIRST_ASK | typeof RENEWAL | typeof RETRY;

/** How a hook or `checkDelegated` wants a query sent. A direct call of `check` has none. */
export interface RequestOptions {
  /** Aborted when no hook waits for the answer any more. */
  signal?: AbortSignal;
  /** Go past the cache. */
  fresh?: boolean;
  /** Set by hooks, whose requests wait for a free connection and respect `Retry-After`. */
  rank?: Rank;
  /** The query comes from `checkDelegated`, which must not hand it to `check` a second time. */
  delegating?: boolean;
}

const OPTIONS = Symbol();

/**
 * Attaches options to the subject of one request.
 *
 * They cannot be a second argument of `check`. Subclasses override it as `check(query)` and call
 * `super.check({ ...query, context })`, which passes on the subject but would lose that argument.
 * The property is not enumerable, so a stand-in or a spy sees the query as it was written.
 */
export function attachOptions<T extends object>(subject: T, options: RequestOptions): T {
  return Object.defineProperty(subject, OPTIONS, { value: options });
}

export function optionsOf(subject: Subject<Id> & { [OPTIONS]?: RequestOptions }): RequestOptions {
  return subject?.[OPTIONS] ?? {};
}
