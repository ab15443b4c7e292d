// Finds the checks that are the same query asked again: by a job, a stream or a second layer.
import { APP_LIMITS } from '../limits.js';
import type { Attempts } from '../workers/attempts.js';
import { asksOf, type Check } from './checks.js';
import type { Answers } from './guard.js';
import { healthyAttempt } from './reach.js';

/** Long enough to tell asks that take turns from those that are sent together. */
const TURN_MS = 60;
/** A busy machine can pull two asks apart by chance, so a gap has to show this often. */
const LOOKS = 2;
/** It can also end the read of a stream before an ask, and then that look says nothing about it. */
const MOST_TRIES = 4;

/** When each ask of the check came, in an attempt with each of its answers delayed. */
async function timesUnderDelay(attempts: Attempts, check: Check, total: number): Promise<number[]> {
  const { entries, asked } = await healthyAttempt(attempts, total, {
    rules: [{ match: { query: check.query }, latency: TURN_MS }],
    leavesVerdict: true,
    watch: attempts.afterGrant,
    lateMs: attempts.isCutOff ? 0 : APP_LIMITS.lateCheckMs,
  });
  return asksOf(check, asked).map(({ entry }) =>
    Date.parse(entries.find(({ id }) => id === entry)?.time ?? ''),
  );
}

/**
 * Those of `asks`, counted from 1, that wait for the answer to the ask before. Asks that overlap
 * arrive in any order, so a fault could not be kept to one of them.
 */
async function thoseInTurn(
  attempts: Attempts,
  check: Check,
  asks: number[],
  total: number,
): Promise<number[]> {
  const gapsSeen = new Map(asks.map((ask) => [ask, 0]));
  const isUnsure = (): boolean => [...gapsSeen.values()].some((count) => count < LOOKS);
  for (let tried = 0; tried < MOST_TRIES && isUnsure(); tried += 1) {
    const times = await timesUnderDelay(attempts, check, total);
    for (const [ask, count] of gapsSeen) {
      const [before, own] = times.slice(ask - 2);
      if (before === undefined || own === undefined) continue;
      if (own - before >= TURN_MS - 5) gapsSeen.set(ask, count + 1);
      else gapsSeen.delete(ask);
    }
  }
  return [...gapsSeen.keys()];
}

export async function laterAsks(
  attempts: Attempts,
  checks: Check[],
  samples: Answers,
): Promise<Check[]> {
  const later: Check[] = [];
  for (const check of checks.filter(({ first }) => !first.isList)) {
    const runs = samples.map(({ asked }) => asksOf(check, asked).map(({ entry }) => entry));
    const count = Math.min(...runs.map(({ length }) => length));
    const isInOneBatch = runs.some((run) => new Set(run).size < run.length);
    if (count < 2 || isInOneBatch || later.length >= APP_LIMITS.fallbacks) continue;
    const wanted = attempts.isCutOff ? [2, 3] : [...new Set([2, 3, count])];
    const asks = wanted.filter((ask) => ask <= count);
    const inTurn = await thoseInTurn(attempts, check, asks, samples[0].asked.length);
    later.push(...inTurn.map((fromAsk) => ({ ...check, fromAsk })));
  }
  return later;
}
