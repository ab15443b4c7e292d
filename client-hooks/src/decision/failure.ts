import { isString } from '../json-shape.js';
import { type Decision, deny, type FailureReason } from './decision.js';
import { provenance } from './provenance.js';

/** What `onError` is given. */
export interface CheckError extends Error {
  reason: FailureReason;
  /** The HTTP status, when `reason` is `status`. */
  status?: number;
  cause?: unknown;
}

export function failure(
  reason: FailureReason,
  message: string,
  details?: Pick<CheckError, 'status' | 'cause'>,
): CheckError {
  return Object.assign(new Error(`${reason}: ${message}`), { reason }, details);
}

export function messageOf(thrown: unknown): string {
  const message = (thrown as Error | undefined)?.message ?? thrown;
  return isString(message) ? message : 'failed';
}

export function toFailure(reason: FailureReason, cause: unknown): CheckError {
  return failure(reason, messageOf(cause), { cause });
}

/** The denial for a failure. Its explanation is the coarser word that upstream's callers test. */
export function denialFor(
  reason: FailureReason,
  explanation = reason === 'no-subject' ? reason : 'transport',
): Decision {
  const denial = deny(explanation);
  provenance.set(denial, { failure: reason });
  return denial;
}
