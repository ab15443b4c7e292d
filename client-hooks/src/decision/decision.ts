/** A rule that took part in a decision, such as `{ type: 'role', key: 'shop:manager' }`. */
export interface DecisionMatch {
  type?: string;
  key?: string;
  [field: string]: unknown;
}

/** The PDP's answer, frozen. `allowed` alone is not a grant: ask `isGranted`. */
export interface Decision {
  allowed: boolean;
  decisionId: string;
  policyVersion: number;
  requiresStepUp: boolean;
  requiredAal: string | null;
  matched: DecisionMatch[];
  explanation: string[];
}

/** Why there is no verdict. */
export type FailureReason =
  'timeout' | 'network' | 'status' | 'malformed' | 'no-subject' | 'invalid-query';

/** What went wrong, when there is no verdict. */
export interface Failure {
  reason: FailureReason;
  /** The HTTP status, when `reason` is `status`. */
  status?: number;
  /** How long the PDP said to wait before asking again. */
  retryAfterMs?: number;
}

/** Why there is no grant. Only `policy` and `step-up` are the PDP's word. */
export type DenialReason = 'policy' | 'step-up' | FailureReason;

export function freezeDecision(decision: Decision): Decision {
  [...decision.matched, decision.matched, decision.explanation].forEach(Object.freeze);
  return Object.freeze(decision);
}

/** A denial that did not come from the PDP, with `reason` as its explanation. */
export function deny(reason: string): Decision {
  return freezeDecision({
    allowed: false,
    decisionId: '',
    policyVersion: 0,
    requiresStepUp: false,
    requiredAal: null,
    matched: [],
    explanation: [reason],
  });
}

/**
 * True only when the decision allows and no step-up is pending.
 *
 * @example
 * if (isGranted(await client.check(query))) showDeleteButton();
 */
export function isGranted(decision: Decision): boolean {
  return decision?.allowed === true && !decision.requiresStepUp;
}
