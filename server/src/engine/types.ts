import type { Glob } from '#contracts/text/glob.js';
import type { RaisedAal } from '#contracts/schemas/building-blocks.js';
import type { IndexedPolicy } from '../policy/index-policy.js';
import type { Query } from '../policy/query.js';
import type { TupleStore } from '../policy/tuple-store.js';
import type { FoundRelation } from './relations.js';

export type { Query, QueryProperties } from '../policy/query.js';

export interface Verdict {
  /** True while step-up is pending too. Only `outcomeOf` says whether this is a grant. */
  allowed: boolean;
  /** The level that the subject must reach first, if any. */
  requiredAal: RaisedAal | null;
  policyVersion: number;
  matched: {
    type: 'deny' | 'role' | 'permission' | 'relation' | 'rule' | 'recorded';
    key: string;
  }[];
  explanation: string[];
  /** The grant or rule that decided, if one did. */
  decidedBy: { key: 'grants' | 'rules'; position: number } | undefined;
  /** All that a real PDP said, where a recording holds more than the outcome. */
  whole?: Record<string, unknown> | undefined;
}

/** Everything besides the query and the time that a verdict depends on. */
export interface Rules {
  policy: IndexedPolicy;
  tuples: TupleStore;
  /** Permissions that need aal2 whatever the policy says. */
  forcedStepUp: readonly Glob[];
  /** The request brings tuples of its own, so no recorded outcome is about it. */
  hasOwnTuples?: boolean;
  /** A dialect's own search of the tuples, in place of production's. */
  findRelation?: (relation: string, object: string, query: Query) => FoundRelation | undefined;
}
