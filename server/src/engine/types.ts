import type { Glob } from '#contracts/text/glob.js';
import type { RaisedAal } from '#contracts/schemas/building-blocks.js';
import type { Reference } from '../notation/reference.js';
import type { IndexedPolicy } from '../policy/index-policy.js';
import type { TupleStore } from '../policy/tuple-store.js';

export type QueryProperties = {
  [Part in 'subject' | 'action' | 'resource']?: Record<string, unknown> | undefined;
};

export interface Query {
  subject: Reference;
  permission: string;
  organization: string | undefined;
  application: string | undefined;
  resource: string | undefined;
  relation: string | undefined;
  context: Record<string, unknown>;
  currentAal: string;
  /** What the request says of each, for rules. It is laid over the policy's `entities`. */
  properties?: QueryProperties | undefined;
}

export interface Verdict {
  /** True while step-up is pending too. Only `outcomeOf` says whether this is a grant. */
  allowed: boolean;
  /** The level that the subject must reach first, if any. */
  requiredAal: RaisedAal | null;
  policyVersion: number;
  matched: { type: 'deny' | 'role' | 'permission' | 'relation' | 'rule'; key: string }[];
  explanation: string[];
}

/** Everything besides the query and the time that a verdict depends on. */
export interface Rules {
  policy: IndexedPolicy;
  tuples: TupleStore;
  /** Permissions that need aal2 whatever the policy says. */
  forcedStepUp: readonly Glob[];
}
