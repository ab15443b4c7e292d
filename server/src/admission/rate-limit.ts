import type { Call } from '../http/call.js';
import type { RateWindow } from '../sandbox/memory.js';
import type { RateLimit } from '../settings/rate.js';
import type { Headers } from '../wire/answer.js';

/** The routes that share one count. */
export type RouteGroup = 'api' | 'oauth';

/** Where a request stands against a limit. */
export interface Standing {
  /** For the answer, whether that is the real one or a 429. */
  headers: Headers;
  /** Why the request is to be refused, if it is. */
  excess?: string;
}

/** Counts the request in a fixed window that opens with its address's first one, as Laravel does. */
export function countRequest(call: Call, group: RouteGroup, { windowMs }: RateLimit): RateWindow {
  const { memory, clock } = call.sandbox;
  const key = `${group} ${call.request.socket.remoteAddress}`;
  let window = memory.rateWindows.get(key);
  if (!window) {
    window = { used: 0, endsAt: clock.now() + windowMs };
    memory.rateWindows.set(key, window, { ttl: windowMs });
  }
  window.used += 1;
  return window;
}

export function enforceRate(call: Call, group: RouteGroup, limit: RateLimit): Standing {
  const { requests, windowMs } = limit;
  const { used, endsAt } = countRequest(call, group, limit);
  const counts = {
    'x-ratelimit-limit': requests,
    'x-ratelimit-remaining': Math.max(0, requests - used),
  };
  if (used <= requests) return { headers: counts };
  const seconds = Math.max(1, Math.ceil((endsAt - call.sandbox.clock.now()) / 1000));
  return {
    headers: { ...counts, 'retry-after': seconds, 'x-ratelimit-reset': Math.floor(endsAt / 1000) },
    excess: `More than ${requests} requests in ${windowMs / 1000} s from one address. Try again in ${seconds} s.`,
  };
}
