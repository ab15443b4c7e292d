import type { Stopwatch } from '../stopwatch.js';
import type { Decision, FailureReason } from './decision.js';

export interface Provenance {
  /** Set when the decision stands in for a verdict that never came. */
  failure?: FailureReason;
  /** Started when the PDP answered, so it runs on while the decision lies in the cache. */
  age?: Stopwatch;
}

/** Kept beside decisions, because a `Decision` has exactly upstream's seven keys. */
export const provenance = new WeakMap<Decision, Provenance>();
