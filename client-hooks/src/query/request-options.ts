import type { Subject } from './query.js';

/** How a hook or `checkDelegated` wants a query sent. A direct call of `check` has none. */
export interface RequestOptions {
  /** Aborted when no hook waits for the answer any more. */
  signal?: AbortSignal;
  /** Go past the cache. */
  fresh?: boolean;
  /** Wait for a free connection before the timeout starts, and respect `Retry-After`. */
  forHook?: boolean;
  /** The query comes from `checkDelegated`, which must not hand it to `check` a second time. */
  delegating?: boolean;
}

const OPTIONS = Symbol();

/**
 * Attaches options to the subject of one request.
 *
 * They cannot be a second argument of `check`: apps override it as `check(query)` and call
 * `super.check({ ...query, organization })`, which passes on the subject and no other argument.
 * The property is not enumerable, so a stand-in or a spy sees the query as it was written.
 */
export function attachOptions(subject: Subject, options: RequestOptions): Subject {
  return Object.defineProperty(subject, OPTIONS, { value: options });
}

export function optionsOf(subject: Subject & { [OPTIONS]?: RequestOptions }): RequestOptions {
  return subject?.[OPTIONS] ?? {};
}
