import { isRecord, isString, itemsOf } from '../json-shape.js';
import { type Decision, freezeDecision } from './decision.js';
import { denialFor, invalidBody } from './failure.js';

/** What is inside the `data` envelope, or the body itself if it has none. */
export function unwrap(body: unknown): Record<string, unknown> {
  const data = isRecord(body) && 'data' in body ? body.data : body;
  return isRecord(data) ? data : {};
}

/**
 * Reads a PDP's parsed answer. The fields that decide a grant must be well formed and agree with
 * each other, or the result is `deny('invalid body')`; the others fall back to their defaults.
 *
 * @example
 * isGranted(decisionFromBody({ data: { allowed: true } })); // true
 */
export function decisionFromBody(body: unknown): Decision {
  return verdictOf(body) ?? denialFor(invalidBody());
}

/** Undefined unless the body is a consistent verdict. */
export function verdictOf(body: unknown): Decision | undefined {
  const top = body as Record<string, unknown>;
  const data = unwrap(body);
  const { allowed, requires_step_up: stepUp = false, required_aal: aal = null } = data;
  if (
    typeof allowed !== 'boolean' ||
    typeof stepUp !== 'boolean' ||
    // Everyone has aal1. Any other level beside a grant means that the step-up flag got lost.
    (allowed && !stepUp && aal !== null && aal !== 'aal1') ||
    // An envelope that says otherwise than its contents.
    ['allowed', 'requires_step_up'].some((field) => field in top && top[field] !== data[field])
  ) {
    return;
  }
  return freezeDecision({
    allowed,
    decisionId: isString(data.decision_id) ? data.decision_id : '',
    policyVersion: Number.isFinite(data.policy_version) ? (data.policy_version as number) : 0,
    requiresStepUp: stepUp,
    requiredAal: isString(aal) ? aal : null,
    matched: itemsOf(data.matched, isRecord).map((match) => ({ ...match })),
    // A delegated denial has a `reason` and no explanation.
    explanation: itemsOf(data.explanation ?? [data.reason], isString),
  });
}
