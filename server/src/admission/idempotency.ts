import { hash } from 'node:crypto';
import { invalid, problem } from '../dialects/laravel/problem.js';
import type { Answer } from '../wire/answer.js';
import type { Call } from '../http/call.js';

export function idempotencyKeyOf({ headers }: Call): string | undefined {
  return headers['idempotency-key']?.toString() || undefined;
}

/** Answers each of a caller's keys once, and from then on with the stored answer. */
export function idempotently(call: Call, caller: string, answer: () => Answer): Answer {
  const given = idempotencyKeyOf(call);
  if (!given) return invalid(call, 'Idempotency-Key', 'The Idempotency-Key header is required.');
  const { idempotency } = call.sandbox.memory;
  const { method, url } = call.request;
  const key = hash('sha256', `${caller} ${given}`);
  const digest = hash('sha256', `${method} ${url} ${call.text}`);

  const earlier = idempotency.get(key);
  if (earlier && earlier.digest !== digest) {
    return invalid(call, 'Idempotency-Key', 'This Idempotency-Key was used for another request.');
  }
  if (earlier) {
    if (!earlier.answer)
      return problem(call, 409, 'A request with this Idempotency-Key is in flight.');
    return {
      ...earlier.answer,
      note: 'Replayed for a repeated Idempotency-Key.',
      headers: { ...earlier.answer.headers, 'idempotency-replayed': 'true' },
    };
  }

  const real = answer();
  idempotency.set(key, { digest });
  // Production finishes its work when the connection breaks, so that answer is stored too.
  call.onEnd = (status) => {
    if ((status ?? real.status) >= 500) idempotency.delete(key);
    else idempotency.set(key, { digest, answer: real });
  };
  return real;
}
