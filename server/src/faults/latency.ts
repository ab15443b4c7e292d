import { InputError, within } from '#contracts/errors/input-error.js';
import { quote } from '#contracts/text/printable.js';
import { isRecord } from '#contracts/validation/mistakes.js';
import { suggest } from '#contracts/validation/nearest-name.js';
import { LIMITS } from '../limits/limits.js';
import { parseDuration } from '#contracts/notation/duration.js';

/** Gives milliseconds. `random` gives numbers from 0 up to but not including 1. */
export type Sampler = (random: () => number) => number;

/** How many standard deviations from the mean each percentile of a normal distribution lies. */
const Z_SCORES = new Map([
  ['p10', -1.281552],
  ['p25', -0.67449],
  ['p50', 0],
  ['p75', 0.67449],
  ['p90', 1.281552],
  ['p95', 1.644854],
  ['p99', 2.326348],
  ['p99.9', 3.090232],
]);

/** Reads `200ms`, `50ms..400ms`, `p50=80ms,p99=2s`, `{min, max}` or `{p50, p99}`. */
export function parseLatency(spec: unknown): Sampler {
  if (typeof spec === 'string' && spec.includes('..')) {
    const ends = spec.split('..');
    if (ends.length === 2)
      return fromPairs([
        ['min', ends[0]],
        ['max', ends[1]],
      ]);
  }
  if (typeof spec === 'string' && spec.includes('=')) {
    return fromPairs(
      spec.split(',').map((pair) => {
        const [key = '', ...value] = pair.split('=');
        return [key.trim(), value.join('=')];
      }),
    );
  }
  if (isRecord(spec)) return fromPairs(Object.entries(spec));
  const ms = parseDelay(spec);
  return () => ms;
}

/** Whether a valid latency needs no random numbers. */
export function isFixedLatency(spec: unknown): boolean {
  return !isRecord(spec) && !/\.\.|=/.test(String(spec));
}

function parseDelay(duration: unknown): number {
  const ms = parseDuration(duration);
  if (ms <= LIMITS.latencyMs) return ms;
  throw new InputError(`${quote(duration)} is over the limit of 1h. For no answer, use "hang".`);
}

function fromPairs(pairs: [string, unknown][]): Sampler {
  const keys = ['min', 'max', ...Z_SCORES.keys()];
  const unknown = pairs.find(([key]) => !keys.includes(key))?.[0];
  if (unknown !== undefined) {
    throw new InputError(`unknown key ${quote(unknown)}.${suggest(unknown, keys)}`);
  }
  const [low, high] = pairs
    .map(([key, value]) => ({
      key,
      ms: within(key, () => parseDelay(value)),
      z: Z_SCORES.get(key),
    }))
    .sort((a, b) => keys.indexOf(a.key) - keys.indexOf(b.key));
  const wrongShape = 'expected "min" and "max", or two percentiles such as "p50" and "p99".';
  if (pairs.length !== 2 || !low || !high || low.key === high.key) throw new InputError(wrongShape);
  if (low.ms > high.ms) throw new InputError(`"${low.key}" must not be above "${high.key}".`);
  if (high.key === 'max') return (random) => low.ms + random() * (high.ms - low.ms);
  if (low.z === undefined || high.z === undefined) throw new InputError(wrongShape);
  if (low.ms === 0) throw new InputError(`"${low.key}" must be above 0.`);

  const sigma = (Math.log(high.ms) - Math.log(low.ms)) / (high.z - low.z);
  const mu = Math.log(low.ms) - sigma * low.z;
  return (random) => Math.min(Math.exp(mu + sigma * standardNormal(random)), LIMITS.latencyMs);
}

/** The Box-Muller transform. */
function standardNormal(random: () => number): number {
  return Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
}
