import { InputError } from '../errors/input-error.js';
import { quote } from '../text/printable.js';

const UNITS = { ms: 1, s: 1000, min: 60_000, m: 60_000, h: 3_600_000, d: 86_400_000 };
const LONGEST = 100 * 365 * UNITS.d;

/** Milliseconds from `200ms`, `1.5s`, `1m30s` or a bare number of milliseconds. */
export function parseDuration(duration: unknown): number {
  const ms = typeof duration === 'string' ? fromText(duration.trim()) : duration;
  if (typeof ms !== 'number' || !(ms >= 0)) {
    throw new InputError(`expected a duration such as 200ms, 2s or 5m, got ${quote(duration)}.`);
  }
  if (ms > LONGEST) throw new InputError(`${quote(duration)} is more than 100 years.`);
  return ms;
}

function fromText(text: string): number {
  if (/^\d+(?:\.\d+)?$/.test(text)) return Number(text);
  const part = /(\d+(?:\.\d+)?) ?(ms|min|s|m|h|d) ?/y;
  let total = 0;
  do {
    const found = part.exec(text);
    if (!found) return NaN;
    total += Number(found[1]) * UNITS[found[2] as keyof typeof UNITS];
  } while (part.lastIndex < text.length);
  return total;
}

export function formatDuration(ms: number): string {
  if (ms >= 1000) return `${Number((ms / 1000).toFixed(2))}s`;
  return `${ms < 10 ? Number(ms.toFixed(1)) : Math.round(ms)}ms`;
}
