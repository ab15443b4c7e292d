import { LIMITS, megabytes } from '../limits/limits.js';
import type { Answer } from '../wire/answer.js';
import type { Call } from './call.js';

/** The bytes of the bodies that a request keeps alive while it waits. */
export function weightOf({ text }: Call, answer?: Answer): number {
  return text.length + (answer?.body.length ?? 0);
}

/** An error, and never the verdict, which a client under test would take for the fault's outcome. */
export function tooManyPending(call: Call): Answer {
  const limit = `${LIMITS.pendingRequests.toLocaleString('en')} requests or ${megabytes(LIMITS.pendingBytes)} of bodies`;
  const message = `Too many requests are delayed, held or hanging: the limit is ${limit}. End some, or reset.`;
  call.warnings.push({ kind: 'too-many-pending', message });
  return { ...call.error(503, message), exempt: true };
}
