import { hash } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import { LIMITS } from '../limits/limits.js';
import { canonicalJson } from '#contracts/notation/json.js';
import type { Facts } from './match.js';

const digests = new WeakMap<object, string>();

function digestOf(values: object | undefined): string {
  if (values === undefined) return '';
  const digest = digests.get(values) ?? hash('sha256', canonicalJson(values));
  digests.set(values, digest);
  return digest;
}

/** The items of a batch can share one large context, which must not be read again for each. */
export function withDigests({ query, ...facts }: Facts): Facts {
  if (!query) return { ...facts, query };
  const { context, properties, ...names } = query;
  const shared = [context, properties?.subject, properties?.action, properties?.resource];
  return { ...facts, query: { ...names, context: {} }, variant: shared.map(digestOf).join() };
}

/**
 * Random numbers that depend only on the seed, the rule, the query and how often that query has
 * come, so that the order in which different queries arrive changes nothing.
 */
export class Dice {
  // Keyed by 48 bits of a hash, so that a huge query costs no more to remember than a small one.
  readonly #seen = new LRUCache<number, number>({
    maxSize: LIMITS.countedQueries,
    sizeCalculation: () => 1,
  });

  constructor(private readonly seed: number) {}

  /** Counts one more arrival of the query, and gives each rule its own stream of numbers for it. */
  roll({ route, query, variant = '' }: Facts): (rule: number) => () => number {
    const identity = hash('sha256', `${route} ${canonicalJson(query)}${variant}`);
    const key = parseInt(identity.slice(0, 12), 16);
    const count = (this.#seen.get(key) ?? 0) + 1;
    this.#seen.set(key, count);
    return (rule) => {
      let draws = 0;
      return () => {
        const digest = hash('sha256', `${this.seed} ${rule} ${identity} ${count} ${draws++}`);
        return parseInt(digest.slice(0, 12), 16) / 2 ** 48;
      };
    };
  }
}
