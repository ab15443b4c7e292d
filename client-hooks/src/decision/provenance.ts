// Where a decision came from. This is kept beside the decision, because a `Decision` has exactly
// the seven keys that it has in Laravel IAM's React Native SDK. It is filed under the `matched`
// array, which a subclass's copy (`{ ...decision }`) shares with the original.
import type { Moment } from '../stopwatch.js';
import type { Decision, Failure } from './decision.js';

export interface Provenance {
  /** Set when the decision stands in for a verdict that never came. */
  failure?: Failure;
  /** When the request was sent. The answer may have waited for hours, on a device that slept. */
  askedAt?: Moment;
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
