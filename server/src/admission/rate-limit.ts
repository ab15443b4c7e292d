import { InputError } from '#contracts/errors/input-error.js';
import { quote } from '#contracts/text/printable.js';
import { type Answer, problem } from '../wire/answer.js';
import type { Call } from '../http/call.js';
import { parseDuration } from '../notation/duration.js';

export interface RateLimit {
  requests: number;
  windowMs: number;
}

/** Reads `120/min`, `5/s` or `100/10s`. */
export function parseRateLimit(text: string): RateLimit {
  const [, requests, count, unit] = /^([1-9]\d{0,8})\/([1-9]\d{0,5})?(s|m|min|h)$/.exec(text) ?? [];
  if (!requests)
    throw new InputError(`expected a rate such as 120/min or 5/s, got ${quote(text)}.`);
  return { requests: Number(requests), windowMs: parseDuration(`${count ?? 1}${unit}`) };
}

/** A fixed window that opens with the caller's first request, as Laravel's does. */
export function rateLimited(
  call: Call,
  caller: string,
  { requests, windowMs }: RateLimit,
  answer: () => Answer,
): Answer {
  const { rateWindows } = call.sandbox.memory;
  const window = rateWindows.get(caller) ?? { used: 0 };
  if (window.used === 0) rateWindows.set(caller, window, { ttl: windowMs });
  window.used += 1;
  const headers = {
    'x-ratelimit-limit': requests,
    'x-ratelimit-remaining': Math.max(0, requests - window.used),
  };
  if (window.used <= requests) {
    const real = answer();
    return { ...real, headers: { ...real.headers, ...headers } };
  }
  const seconds = Math.max(1, Math.ceil(rateWindows.getRemainingTTL(caller) / 1000));
  const detail = `More than ${requests} requests in ${windowMs / 1000} s. Try again in ${seconds} s.`;
  return problem(call, 429, detail, { headers: { ...headers, 'retry-after': seconds } });
}
