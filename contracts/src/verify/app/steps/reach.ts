// Gets a fault to its check, past a cache or a circuit breaker that keeps the app from asking.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Visit, VisitOptions, Visitor } from '../driving/visitor.js';
import { APP_LIMITS } from '../limits.js';
import { rulesFor, type Target, wasAsked } from './guard.js';

const PAUSE_MS = 150;

export function visitWith(
  visitor: Visitor,
  target: Target,
  fault: string | undefined,
  options?: VisitOptions,
): Promise<Visit> {
  return visitor.visit({
    rules: rulesFor(target, fault),
    expects: (asked) => wasAsked(target, { asked }),
    lateMs: 300,
    ...options,
  });
}

/** Repeats the request until the app asks again, or its cache has outlasted the wait. */
export async function outwaitCache(
  visitor: Visitor,
  target: Target,
  visit: () => Promise<Visit>,
): Promise<Visit | undefined> {
  const deadline = performance.now() + APP_LIMITS.cacheMs;
  while (!visitor.rig.hasLongCache) {
    const isLastTry = performance.now() > deadline;
    const latest = await visit();
    if (wasAsked(target, latest)) return latest;
    if (isLastTry) visitor.rig.hasLongCache = true;
    await sleep(PAUSE_MS);
  }
  return undefined;
}

/** Sends healthy requests until the app asks again, for at most `waitMs`. */
async function outwaitBreaker(visitor: Visitor, target: Target, waitMs: number): Promise<boolean> {
  const deadline = performance.now() + waitMs;
  do {
    const visit = await visitWith(visitor, target, undefined, { watchMs: visitor.watchGranted });
    visitor.needsReset = true;
    if (wasAsked(target, visit)) return true;
    await sleep(PAUSE_MS);
  } while (performance.now() < deadline);
  return false;
}

export interface Reached {
  /** Absent if nothing made the app ask. */
  visit: Visit | undefined;
  /** The first try, if the app answered it without asking. */
  unasked?: Visit;
}

export async function reach(
  visitor: Visitor,
  target: Target,
  fault: string | undefined,
  options?: VisitOptions,
): Promise<Reached> {
  const { rig } = visitor;
  async function attempt(): Promise<Visit> {
    await visitor.startFresh();
    return visitWith(visitor, target, fault, options);
  }
  const isReached = (visit: Visit): boolean =>
    wasAsked(target, visit) || visit.trouble !== undefined;

  const unasked = await attempt();
  if (isReached(unasked)) return { visit: unasked };

  // Once more in any case, since the app's deadline may have passed on an earlier check.
  visitor.needsReset = true;
  let visit = await attempt();
  if (isReached(visit)) return { visit, unasked };
  if (target.caching === 'kept')
    return { visit: await outwaitCache(visitor, target, attempt), unasked };
  if (rig.app.canRestart) {
    await visitor.restart();
  } else if (rig.breakerBudgetMs > 0) {
    const start = performance.now();
    rig.hasSlowBreaker = await outwaitBreaker(visitor, target, rig.breakerBudgetMs);
    rig.breakerBudgetMs -= performance.now() - start;
  }
  visit = await attempt();
  return { visit: isReached(visit) ? visit : undefined, unasked };
}

/** A request that the target grants. It also closes a breaker that faults have begun to open. */
export async function reachGrant(visitor: Visitor, target: Target): Promise<Visit | undefined> {
  const { visit } = await reach(visitor, target, undefined, { watchMs: visitor.watchGranted });
  visitor.needsReset = true;
  return visit;
}
