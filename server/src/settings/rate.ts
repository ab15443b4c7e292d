import { InputError } from '#contracts/errors/input-error.js';
import { quote } from '#contracts/text/printable.js';
import { parseDuration } from '#contracts/notation/duration.js';

export interface RateLimit {
  requests: number;
  windowMs: number;
}

/** What production allows one address, on its API and under `/oauth`. */
export const PRODUCTION_RATES = {
  api: { requests: 120, windowMs: 60_000 },
  oauth: { requests: 60, windowMs: 60_000 },
} satisfies Record<string, RateLimit>;

/** Reads `120/min`, `5/s` or `100/10s`. */
export function parseRateLimit(text: string): RateLimit {
  const [, requests, count, unit] = /^([1-9]\d{0,8})\/([1-9]\d{0,5})?(s|m|min|h)$/.exec(text) ?? [];
  if (!requests)
    throw new InputError(`expected a rate such as 120/min or 5/s, got ${quote(text)}.`);
  return { requests: Number(requests), windowMs: parseDuration(`${count ?? 1}${unit}`) };
}
