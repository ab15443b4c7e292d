import type { Decision } from '../decision/decision.js';
import type { SendableQuery } from '../query/prepare-query.js';
import type { Stopwatch } from '../stopwatch.js';
import type { CacheOptions } from './config.js';

interface Entry {
  decision: Decision;
  age: Stopwatch;
  /** The request's place in the order in which they were sent. */
  turn: number;
}

export interface DecisionCache {
  get(key: string): Decision | undefined;
  /** To be given every verdict: one that may not be kept still tells the policy's version. */
  set(query: SendableQuery, entry: Entry): void;
}

/** Undefined when the options leave the cache off. */
export function createDecisionCache(options?: CacheOptions): DecisionCache | undefined {
  const { ttlMs = 0, maxEntries = 1000 } = options ?? {};
  if (!(ttlMs > 0)) return;
  const entries = new Map<string, Entry & { organization: string | null }>();
  const versions = new Map<string | null, number>();

  function putLast<K, V>(map: Map<K, V>, key: K, value: V): void {
    map.delete(key);
    map.set(key, value);
    const [oldest] = map.keys();
    if (map.size > maxEntries) map.delete(oldest as K);
  }

  return {
    get(key) {
      const entry = entries.get(key);
      return entry && entry.age() < ttlMs ? entry.decision : undefined;
    },
    set({ key, body: { organization, explain, actors } }, entry) {
      const version = entry.decision.policyVersion;
      const known = versions.get(organization) ?? -1;
      // Even a verdict that is not kept must not leave an older grant in its place.
      const overtaken = (entries.get(key)?.turn ?? 0) > entry.turn;
      if (!overtaken) entries.delete(key);
      if (version < known) return;
      if (version > known) {
        entries.forEach((other, otherKey) => {
          if (other.organization === organization) entries.delete(otherKey);
        });
      }
      putLast(versions, organization, version);
      if (!explain && !actors && !overtaken) putLast(entries, key, { ...entry, organization });
    },
  };
}
