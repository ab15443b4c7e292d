import { isString } from '../json-shape.js';
import { type Decision, deny, type Failure, type FailureReason } from './decision.js';
import { provenanceOf, withProvenance } from './provenance.js';

/** What `onError` is given. */
export interface CheckError extends Error, Failure {
  cause?: unknown;
}

export function failure(
  reason: FailureReason,
  message: string,
  details?: Pick<CheckError, 'status' | 'retryAfterMs' | 'cause'>,
): CheckError {
  return Object.assign(new Error(`${reason}: ${message}`), { reason }, details);
}

/** A verdict, or why there is none. Undefined if the request was called off. */
export type Outcome = Decision | CheckError | undefined;

const INVALID_BODY = 'invalid body';

/** The failure for JSON of the wrong shape. */
export function invalidBody(): CheckError {
  return failure('malformed', INVALID_BODY);
}

export function messageOf(thrown: unknown): string {
  const message = (thrown as Error | undefined)?.message ?? thrown;
  return isString(message) ? message : 'failed';
}

export function toFailure(reason: FailureReason, cause: unknown): CheckError {
  return failure(reason, messageOf(cause), { cause });
}

/**
 * The denial for a failure. Its explanation is one of the three words that Laravel IAM's React
 * Native SDK gives, since apps that come from it compare with those.
 */
export function denialFor(failure: Failure & { message?: string }): Decision {
  const { reason, message } = failure;
  const word = message?.endsWith(INVALID_BODY) ? INVALID_BODY : 'transport';
  return withProvenance(deny(reason === 'no-subject' ? reason : word), { failure });
}

/** An app's stand-in for the client reports a failure by calling `deny` with one of these words. */
const REASONS = new Map<unknown, FailureReason>([
  ['transport', 'network'],
  [INVALID_BODY, 'malformed'],
  ['no-subject', 'no-subject'],
]);

/** Undefined if the decision is the PDP's word. */
export function failureOf(decision: Decision): Failure | undefined {
  if (decision.allowed) return;
  const provenance = provenanceOf(decision);
  const reason = REASONS.get(decision.explanation?.[0]);
  return provenance ? provenance.failure : reason && { reason };
}
