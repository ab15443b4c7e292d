import { type Decision, isGranted } from '../decision/decision.js';
import { provenanceOf } from '../decision/provenance.js';
import type { SendableQuery } from '../query/prepare-query.js';
import { type Countdown, startCountdown } from '../stopwatch.js';
import type { CacheOptions } from './config.js';

interface Entry {
  decision: Decision;
  organization: string | null;
  expiresIn: Countdown;
}

export interface DecisionCache {
  get(key: string): Decision | undefined;
  /**
   * To be called before a query is sent. The function that it returns must be given the verdict,
   * since even one that may not be kept tells the policy's version.
   */
  expect(query: SendableQuery): (verdict: Decision) => void;
}

/** Undefined when the options leave the cache off. */
export function createDecisionCache(options?: CacheOptions): DecisionCache | undefined {
  const { ttlMs = 0, maxEntries = 1000 } = options ?? {};
  if (!(ttlMs > 0)) return;
  const entries = new Map<string, Entry>();
  /** The highest policy version seen, by organization. */
  const versions = new Map<string | null, number>();
  /**
   * A query takes its key's ticket when it is sent, and its grant is kept only if that ticket
   * still stands. A denial withdraws the ticket, so no slower grant can follow it into the cache,
   * whatever becomes of the denial itself.
   */
  const tickets = new Map<string, object>();

  /** Returns true if the oldest key had to make room. */
  function putLast<K, V>(map: Map<K, V>, key: K, value: V): boolean {
    map.delete(key);
    map.set(key, value);
    const [oldest] = map.keys();
    return map.size > maxEntries && map.delete(oldest as K);
  }

  /** Returns false for a version that has been superseded. */
  function noteVersion(organization: string | null, version: number): boolean {
    const known = versions.get(organization) ?? -1;
    if (version < known) return false;
    if (version > known) {
      entries.forEach((entry, key) => {
        if (entry.organization === organization) entries.delete(key);
      });
    }
    // Once a version is forgotten, a grant in flight can no longer be shown to be up to date.
    if (putLast(versions, organization, version)) tickets.clear();
    return true;
  }

  return {
    get(key) {
      const entry = entries.get(key);
      return entry && entry.expiresIn() > 0 ? entry.decision : undefined;
    },
    expect({ key, body: { organization, explain, actors } }) {
      const ticket = tickets.get(key) ?? {};
      putLast(tickets, key, ticket);
      return (decision) => {
        const isOvertaken = isGranted(decision) && tickets.get(key) !== ticket;
        if (!isGranted(decision)) tickets.delete(key);
        // Even a verdict that is not kept must not leave an older grant in its place.
        if (!isOvertaken) entries.delete(key);
        const isCurrent = noteVersion(organization, decision.policyVersion);
        if (isCurrent && !isOvertaken && !explain && !actors) {
          const expiresIn = startCountdown(ttlMs, provenanceOf(decision)?.askedAt?.age);
          putLast(entries, key, { decision, organization, expiresIn });
        }
      };
    },
  };
}
