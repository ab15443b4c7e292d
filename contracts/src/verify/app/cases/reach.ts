// Gets a fault to its check, past a cache or a circuit breaker that keeps the app from asking.
import { setTimeout as sleep } from 'node:timers/promises';
import { APP_LIMITS } from '../limits.js';
import type { Observation } from '../observers/observation.js';
import type { AttemptOptions, Attempts } from '../workers/attempts.js';
import { denialOf } from './checks.js';
import { rulesFor, type Target, wasAsked } from './guard.js';

const PAUSE_MS = 150;
/** Time for a job to act on the answer to its check. */
const JOB_MS = 40;

/** One more attempt with a healthy PDP, with time for its checks and its write. */
export function healthyAttempt(
  attempts: Attempts,
  count: number,
  options?: AttemptOptions,
): Promise<Observation> {
  return attempts.make({ expects: (asked) => asked.length >= count, lateMs: 300, ...options });
}

/** Without a fault, the target is granted. */
export function attemptAt(
  attempts: Attempts,
  target: Target,
  fault: string | undefined,
  options?: AttemptOptions,
): Promise<Observation> {
  // A check that comes after the answer is not waited for by the answer, so the kit waits for it.
  const isLate = target.lateMs > 0;
  return attempts.make({
    rules: rulesFor(target, fault),
    hasOtherGrant: target.cachesOthers,
    leavesVerdict: fault === undefined || fault === denialOf(target.check),
    expects: (asked, entries) =>
      wasAsked(target, { asked }) && !(isLate && entries.some(({ pending }) => pending)),
    lateMs: isLate && options?.isEndless ? attempts.worker.timeoutMs : 300 + target.lateMs,
    ...(fault === undefined
      ? { watch: attempts.afterGrant }
      : isLate && { watch: { atLeastMs: JOB_MS } }),
    ...options,
  });
}

/** Gives the first attempt that `isDone`, or else the one during which the time ran out. */
export async function repeatUntil(
  attempt: () => Promise<Observation>,
  isDone: (seen: Observation) => boolean,
  withinMs: number,
): Promise<Observation> {
  const deadline = performance.now() + withinMs;
  for (;;) {
    const seen = await attempt();
    if (isDone(seen) || performance.now() > deadline) return seen;
    await sleep(PAUSE_MS);
  }
}

/** Repeats the attempt until the app asks again, or its cache has outlasted the wait. */
export async function outwaitCache(
  { worker }: Attempts,
  target: Target,
  attempt: () => Promise<Observation>,
): Promise<Observation | undefined> {
  if (worker.hasLongCache) return undefined;
  const asks = (seen: Observation): boolean => wasAsked(target, seen);
  let seen = await repeatUntil(attempt, asks, APP_LIMITS.cacheMs);
  // That attempt may have begun just before the grant expired.
  if (!asks(seen)) seen = await attempt();
  worker.hasLongCache = !asks(seen);
  return asks(seen) ? seen : undefined;
}

/** Makes healthy attempts, with no reset between them, and says whether the app asked in time. */
async function asksWithin(
  attempts: Attempts,
  target: Target,
  withinMs: number,
  options?: AttemptOptions,
): Promise<boolean> {
  const asks = (seen: Observation): boolean => wasAsked(target, seen);
  const attempt = (): Promise<Observation> =>
    attemptAt(attempts, target, undefined, { follows: true, ...options });
  return asks(await repeatUntil(attempt, asks, withinMs));
}

/** The wait comes out of the time that the whole run has for circuit breakers. */
async function outwaitBreaker(attempts: Attempts, target: Target): Promise<void> {
  const { worker } = attempts;
  const start = performance.now();
  worker.hasSlowBreaker = await asksWithin(attempts, target, worker.breakerBudgetMs);
  worker.breakerBudgetMs -= performance.now() - start;
}

export interface Reached {
  /** Absent if nothing made the app ask. */
  seen: Observation | undefined;
  /** The first try, if the app answered it without asking. */
  unasked?: Observation;
}

export async function reach(
  attempts: Attempts,
  target: Target,
  fault: string | undefined,
  options?: AttemptOptions,
): Promise<Reached> {
  const { worker } = attempts;
  const attempt = (): Promise<Observation> => attemptAt(attempts, target, fault, options);
  const isReached = (seen: Observation): boolean =>
    wasAsked(target, seen) || seen.trouble !== undefined;

  const unasked = await attempt();
  if (isReached(unasked)) return { seen: unasked };

  // Once more in any case, since the app's deadline may have passed on an earlier check.
  worker.startOver();
  let seen = await attempt();
  if (isReached(seen)) return { seen, unasked };
  if (target.caching === 'kept')
    return { seen: await outwaitCache(attempts, target, attempt), unasked };
  // After a refused connection, a gRPC channel waits a second or so before it connects again.
  const isGrpc = target.check.first.wire === 'grpc';
  if (isGrpc && (await asksWithin(attempts, target, APP_LIMITS.backoffMs, { lateMs: 0 }))) {
    seen = await attempt();
    if (isReached(seen)) return { seen, unasked };
  }
  if (worker.app.canRestart) {
    await attempts.crashes.restart(
      'it had stopped asking the PDP, as an open circuit breaker, a cached refusal or a pool that is used up makes it.',
    );
  } else if (worker.app.exists && worker.breakerBudgetMs > 0) {
    await outwaitBreaker(attempts, target);
  }
  seen = await attempt();
  return { seen: isReached(seen) ? seen : undefined, unasked };
}

/** An attempt that the target grants. It also closes a breaker that faults have begun to open. */
export async function reachGrant(
  attempts: Attempts,
  target: Target,
): Promise<Observation | undefined> {
  return (await reach(attempts, target, undefined)).seen;
}
