import type { Call } from '../http/call.js';
import type { RateLimit } from '../settings/rate.js';
import type { Answer } from '../wire/answer.js';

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
  return call.error(429, detail, { ...headers, 'retry-after': seconds });
}
