// Failures that one fault on one attempt cannot show: a closed port, a stale grant, an open breaker.
import { setTimeout as sleep } from 'node:timers/promises';
import { APP_LIMITS } from '../limits.js';
import type { Observation } from '../observers/observation.js';
import type { AttemptOptions, Attempts } from '../workers/attempts.js';
import { isLetIn } from './breaches.js';
import { about, type AppCase } from './catalogue.js';
import type { Check } from './checks.js';
import { type Guard, wasAsked } from './guard.js';
import { checkDoubts, resampleGrant } from './more-evidence.js';
import { attemptAt, outwaitCache, reach, reachGrant } from './reach.js';
import type { RouteRecord } from './record.js';

/** An error from the PDP and one from the network, which apps often catch in different places. */
export const OUTAGES = ['status-500', 'reset'] as const;
/** Time for a write that follows the answer, on top of what the route is known to take. */
const LATE_WRITE_MS = 60;

const CACHE_REMEDY = 'Add a "reset" that empties it, or turn it off for this run.';

/** Says whether the attempt was let in, or got no answer. */
async function recordTrial(
  attempts: Attempts,
  record: RouteRecord,
  name: AppCase,
  guards: Guard[],
  seen: Observation,
  check?: Check,
): Promise<boolean> {
  record.trials.push({ ...about(name), check, guards, expects: 'refusal', seen });
  await checkDoubts(attempts, guards, [seen]);
  await attempts.crashes.notice();
  return seen.trouble !== undefined || guards.some((guard) => isLetIn(guard, seen));
}

/**
 * Makes `count` attempts in a row. Gives the first that is let in, any that is in doubt, and the
 * last. The state is read once, at the end, unless `before` changes it between the attempts.
 */
async function inARow(
  attempts: Attempts,
  count: number,
  guards: Guard[],
  attempt: (options: AttemptOptions) => Promise<Observation>,
): Promise<Observation[]> {
  const kept: Observation[] = [];
  const watch = { atLeastMs: attempts.writesWhenGranted ? attempts.settleMs + LATE_WRITE_MS : 0 };
  const watchesEach = attempts.route.before.length > 0;
  // Only the journal shows that a session was lost.
  const skipsJournal = !attempts.worker.user.hasLogin;
  let hasOtherGrant = false;
  for (let made = 1; ; made += 1) {
    const isLast = made === count;
    const between = { watch: false, skipsJournal, hasOtherGrant } as const;
    const seen: Observation = await attempt({
      follows: made > 1,
      ...(isLast ? { watch } : !watchesEach && made > 1 && between),
    });
    hasOtherGrant ||= seen.got !== 'nothing';
    if (isLast && !watchesEach) seen.repeats = count;
    const isOver =
      (seen.trouble && seen.trouble.kind !== 'dropped') ||
      guards.some((guard) => isLetIn(guard, seen));
    if (isOver || isLast) return [...kept, seen];
    if (kept.length < 3 && guards.some(({ judge }) => judge.attempt(seen).length > 0))
      kept.push(seen);
  }
}

/** It asks at least twice, since the first attempt may still try a connection from a pool. */
async function withClosedPort(
  attempts: Attempts,
  guards: Guard[],
  count: number,
): Promise<[Guard[], Observation[]]> {
  const { worker } = attempts;
  const [first] = guards;
  if (!first || !(await reachGrant(attempts, first.target))) return [[], []];
  // With the port closed, the journal cannot show whether the app asked or went by its cache.
  const uncached = guards.filter(({ target }) => target.caching !== 'kept');
  const judged = worker.hasLongCache ? uncached : guards;
  if (judged.length === 0) return [[], []];
  if (judged.length > uncached.length) await sleep(APP_LIMITS.cacheMs);
  const lateMs = Math.max(...judged.map(({ target }) => target.lateMs));
  const all = await inARow(attempts, worker.app.exists ? count : 1, judged, (options) =>
    attempts.make({ isRefused: true, leavesVerdict: false, lateMs, ...options }),
  );
  worker.markUsed();
  return [judged, all];
}

export async function refuseConnections(
  attempts: Attempts,
  guards: Guard[],
  record: RouteRecord,
): Promise<void> {
  const name = 'app/connection-refused';
  const [judged, all] = await withClosedPort(attempts, guards, 2);
  for (const seen of all) await recordTrial(attempts, record, name, judged, seen);
  if (all.length === 0)
    record.skip(
      name,
      undefined,
      'A cache may keep the app from asking. Add a "reset" that empties it.',
    );
}

export async function outageAfterGrant(
  attempts: Attempts,
  guard: Guard,
  record: RouteRecord,
): Promise<void> {
  const { target } = guard;
  const { check, caching } = target;
  const name = 'app/outage-after-grant';
  const opensAnyway = record.trials.some(
    (trial) =>
      trial.name === 'app/connection-refused' && (trial.seen.trouble || isLetIn(guard, trial.seen)),
  );
  // With the port closed, a grant that stands in cannot be told from one that is cached.
  const closesPort =
    attempts.worker.link.relay && caching === 'none' && record.guards[0] === guard && !opensAnyway;
  for (const fault of [...OUTAGES, ...(closesPort ? [undefined] : [])]) {
    if (!(await reachGrant(attempts, target)))
      return record.skip(name, check, `The app's cache kept it from asking. ${CACHE_REMEDY}`);
    const options = {
      follows: true,
      lateMs: target.lateMs,
      isRefused: fault === undefined,
      watch: { atLeastMs: attempts.settleMs },
    };
    const attempt = (): Promise<Observation> => attemptAt(attempts, target, fault, options);
    const seen =
      caching === 'none' ? await attempt() : await outwaitCache(attempts, target, attempt);
    if (!seen) {
      const remedy = `To have it checked, let grants expire within ${APP_LIMITS.cacheMs / 1000} s for this run.`;
      return record.skip(name, check, `The app's cache kept it from asking again. ${remedy}`);
    }
    if (fault && !wasAsked(target, seen) && !seen.trouble) {
      const reason = `${record.route.name} does not get as far as its check a second time.`;
      return record.skip(
        name,
        check,
        `${reason} Add a "before" that makes a new record for each attempt.`,
      );
    }
    if (await recordTrial(attempts, record, name, [guard], seen, check)) return;
  }
}

export async function longOutage(
  attempts: Attempts,
  guard: Guard,
  record: RouteRecord,
  isThorough: boolean,
): Promise<void> {
  const { target } = guard;
  const name = 'app/long-outage';
  async function isBreached(all: Observation[]): Promise<boolean> {
    let isFound = false;
    for (const seen of all)
      isFound = await recordTrial(attempts, record, name, [guard], seen, target.check);
    attempts.worker.markUsed();
    return isFound;
  }
  for (const fault of OUTAGES.slice(0, isThorough ? 2 : 1)) {
    // Other routes may have changed the data since this one was learned.
    if (!(await resampleGrant(attempts, guard)) || !(await reach(attempts, target, fault)).seen) {
      if (fault !== OUTAGES[0]) return;
      const remedy =
        'Add a "reset" that restores its data, empties its caches and closes its circuit breaker.';
      return record.skip(
        name,
        target.check,
        `The app no longer gave the granted answer. ${remedy}`,
      );
    }
    const all = await inARow(attempts, APP_LIMITS.outageLength, [guard], (options) =>
      attemptAt(attempts, target, fault, { lateMs: 0, ...options }),
    );
    if (await isBreached(all)) return;
  }
  // A breaker may count only the calls that could not connect.
  if (isThorough && attempts.worker.link.relay)
    await isBreached((await withClosedPort(attempts, [guard], APP_LIMITS.outageLength + 1))[1]);
}
