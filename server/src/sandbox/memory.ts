// What a sandbox remembers between requests. Most of it expires on the sandbox's clock, and all is
// bounded: when a store is full, the entry unused for longest goes.
import { LRUCache } from 'lru-cache';
import type { PendingChallenge } from '#contracts/schemas/control.js';
import type { Answer } from '../wire/answer.js';
import { LIMITS } from '../limits/limits.js';
import type { Clock } from './clock.js';

const MINUTE = 60_000;
export const CHALLENGE_MS = 5 * MINUTE;

export interface IdempotentRequest {
  /** A hash of the method, path and body. */
  digest: string;
  /** Absent while the request is in flight. */
  answer?: Answer;
}

export interface RateWindow {
  used: number;
  endsAt: number;
}

export interface Memory {
  idempotency: LRUCache<string, IdempotentRequest>;
  rateWindows: LRUCache<string, RateWindow>;
  challenges: LRUCache<string, PendingChallenge>;
  /** Keyed by level and subject. */
  stepUps: LRUCache<string, true>;
  /** Keyed by `jti`. */
  revocations: LRUCache<string, true>;
  /** Keyed by a hash of the client and the `jti`. */
  usedAssertions: LRUCache<string, true>;
  /** The last number given out under each name. */
  sequences: LRUCache<string, number>;
  redirected: LRUCache<string, Answer>;
}

export function createMemory(clock: Clock): Memory {
  // `maxSize` rather than `max`, which would allocate every slot at once.
  function store<T extends NonNullable<unknown>>(
    most: number,
    ttl: number,
    weigh: (value: T) => number = () => 1,
  ): LRUCache<string, T> {
    return new LRUCache({
      maxSize: most,
      sizeCalculation: weigh,
      ttl,
      ttlResolution: 0,
      perf: clock,
    });
  }
  // Counted in 2 KB slots, so that a few large answers cannot fill memory.
  const weigh = (answer?: Answer): number =>
    Math.min(Math.ceil((answer?.body.length || 1) / LIMITS.storedAnswerBytes), 1000);

  return {
    idempotency: store(LIMITS.idempotencyKeys, LIMITS.idempotencyMs, ({ answer }) => weigh(answer)),
    rateWindows: store(LIMITS.rateLimitedCallers, MINUTE),
    challenges: store(LIMITS.challenges, CHALLENGE_MS),
    stepUps: store(LIMITS.stepUps, CHALLENGE_MS),
    revocations: store(LIMITS.revocations, MINUTE),
    // On the real clock, by which an assertion expires.
    usedAssertions: new LRUCache({ maxSize: LIMITS.usedAssertions, sizeCalculation: () => 1 }),
    sequences: store(LIMITS.sequences, 0),
    redirected: store<Answer>(LIMITS.redirectedAnswers, 5 * MINUTE, weigh),
  };
}

export function nextInSequence({ sequences }: Memory, name: string): number {
  const next = (sequences.get(name) ?? 0) + 1;
  sequences.set(name, next);
  return next;
}
