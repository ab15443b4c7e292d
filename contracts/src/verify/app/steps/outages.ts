// Failures that one fault on one request cannot show: a closed port, a stale grant, an open breaker.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Visit, VisitOptions, Visitor } from '../driving/visitor.js';
import { APP_LIMITS } from '../limits.js';
import { type Breach, breachesIn } from './breaches.js';
import { doubleCheck, meetFault, resampleGrant } from './faults.js';
import type { Findings } from './findings.js';
import { type Guard, wasAsked } from './guard.js';
import { outwaitCache, reachGrant, visitWith } from './reach.js';

/** An error from the PDP and one from the network, which apps often catch in different places. */
const OUTAGES = ['status-500', 'reset'] as const;
/** Time for a write that follows the answer, on top of what the route is known to take. */
const LATE_WRITE_MS = 100;

const CACHE_REMEDY = 'Add a "reset" that empties it, or turn it off for this run.';

/** In a run of failures only the answers are judged, and at its end all that they changed. */
function watching(visitor: Visitor, isLast: boolean): VisitOptions {
  if (!isLast) return { isUnwatched: true, isUnrecorded: true };
  return { watchMs: () => [visitor.writesWhenGranted ? visitor.settleMs + LATE_WRITE_MS : 0, 0] };
}

/** The first of `count` visits in which a guard opens, or else the last. */
async function firstBreach(
  count: number,
  guards: Guard[],
  visit: (isLast: boolean) => Promise<Visit>,
): Promise<Visit> {
  for (let made = 1; ; made += 1) {
    const latest = await visit(made === count);
    const isBreach = breachesIn(latest, guards).some(({ kind }) => kind !== 'dropped');
    if (isBreach || made === count) return latest;
  }
}

async function judge(visitor: Visitor, visit: Visit, guards: Guard[]): Promise<Breach[]> {
  visitor.needsReset = true;
  for (const guard of guards) {
    if (guard.leakedIn(visit).length > 0) await doubleCheck(visitor, guard);
  }
  await visitor.noticeCrash();
  return breachesIn(visit, guards);
}

/** With the port closed, the journal cannot show whether the app asked or went by its cache. */
async function withoutCachedGrants(visitor: Visitor, guards: Guard[]): Promise<Guard[]> {
  const uncached = guards.filter(({ target }) => target.caching !== 'kept');
  if (uncached.length < guards.length && visitor.rig.hasLongCache) return uncached;
  if (uncached.length < guards.length) await sleep(APP_LIMITS.cacheMs);
  await visitor.startFresh();
  await visitor.state?.begin();
  return guards;
}

/** It asks at least twice, since the first request may still try a connection from a pool. */
export async function refuseConnections(
  visitor: Visitor,
  guards: Guard[],
  count = 2,
): Promise<[Breach[], Visit] | undefined> {
  const [first] = guards;
  if (!first || !(await reachGrant(visitor, first.target))) return undefined;
  const judged = await withoutCachedGrants(visitor, guards);
  if (judged.length === 0) return undefined;
  const visit = await firstBreach(count, judged, (isLast) =>
    visitor.visit({ isRefused: true, ...watching(visitor, isLast) }),
  );
  return [await judge(visitor, visit, judged), visit];
}

export async function outageAfterGrant(
  visitor: Visitor,
  guard: Guard,
  findings: Findings,
): Promise<void> {
  const { target } = guard;
  const { check, caching } = target;
  const name = 'app/outage-after-grant';
  // What a closed port does is told apart from a cache only if there is none.
  const opensAnyway = findings.list.some(
    (each) => each.name === 'app/connection-refused' && each.breaches.length > 0,
  );
  const refuses =
    visitor.rig.relay && caching === 'none' && findings.guards[0] === guard && !opensAnyway;
  let last: Visit | undefined;
  for (const fault of [...OUTAGES, ...(refuses ? [undefined] : [])]) {
    if (!(await reachGrant(visitor, target))) break;
    const options = {
      lateMs: 0,
      isRefused: fault === undefined,
      watchMs: (): [number, number] => [visitor.settleMs, 0],
    };
    const visit = (): Promise<Visit> => visitWith(visitor, target, fault, options);
    last = caching === 'none' ? await visit() : await outwaitCache(visitor, target, visit);
    if (!last) {
      const remedy = `To have it checked, let grants expire within ${APP_LIMITS.cacheMs / 1000} s for this run.`;
      return findings.skip(name, check, `The app's cache kept it from asking again. ${remedy}`);
    }
    if (fault && !wasAsked(target, last) && !last.trouble) {
      const reason = `${findings.route.name} does not get as far as its check a second time.`;
      return findings.skip(
        name,
        check,
        `${reason} Add a route with the same check that can be repeated.`,
      );
    }
    const breaches = await judge(visitor, last, [guard]);
    if (breaches.length > 0) return findings.add(name, check, breaches, last);
  }
  if (last) findings.add(name, check, [], last);
  else findings.skip(name, check, `The app's cache kept it from asking. ${CACHE_REMEDY}`);
}

export async function longOutage(
  visitor: Visitor,
  guard: Guard,
  findings: Findings,
  isThorough: boolean,
): Promise<void> {
  const { target } = guard;
  const name = 'app/long-outage';
  let last: Visit | undefined;
  for (const fault of OUTAGES.slice(0, isThorough ? 2 : 1)) {
    // Other routes may have changed the data since this one was learned.
    const isReady = (await resampleGrant(visitor, guard)) && guard.isEnforced;
    if (!isReady || !(await meetFault(visitor, guard, fault)).visit) break;
    last = await firstBreach(APP_LIMITS.outageLength, [guard], (isLast) =>
      visitWith(visitor, target, fault, { lateMs: 0, ...watching(visitor, isLast) }),
    );
    const breaches = await judge(visitor, last, [guard]);
    if (breaches.length > 0) return findings.add(name, target.check, breaches, last);
  }
  // A breaker may count only the calls that could not connect.
  if (last && isThorough && visitor.rig.relay) {
    const [breaches = [], visit] =
      (await refuseConnections(visitor, [guard], APP_LIMITS.outageLength + 1)) ?? [];
    if (breaches.length > 0) return findings.add(name, target.check, breaches, visit);
  }
  if (last) return findings.add(name, target.check, [], last);
  const remedy =
    'Add a "reset" that restores its data, empties its caches and closes its circuit breaker.';
  findings.skip(name, target.check, `The app no longer gave the granted answer. ${remedy}`);
}
