// Where a decision came from. This is kept beside the decision, because a `Decision` has exactly
// upstream's seven keys. It is filed under the `matched` array, which a subclass's copy
// (`{ ...decision }`) shares with the original.
import type { Stopwatch } from '../stopwatch.js';
import type { Decision, Failure } from './decision.js';

export interface Provenance {
  /** Set when the decision stands in for a verdict that never came. */
  failure?: Failure;
  /** Started when the PDP answered, so it runs on while the decision lies in the cache. */
  age?: Stopwatch;
  /** The actors that the PDP was asked about. */
  actors?: readonly string[];
}

const records = new WeakMap<object, Provenance>();

export function withProvenance(decision: Decision, provenance: Provenance): Decision {
  records.set(decision.matched, provenance);
  return decision;
}

/** Undefined for a decision that an app made itself. */
export function provenanceOf(decision: Decision): Provenance | undefined {
  return records.get(decision.matched);
}
