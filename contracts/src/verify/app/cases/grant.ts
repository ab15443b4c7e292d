// The first step: what the route asks and answers while the PDP is healthy.
import { setTimeout as sleep } from 'node:timers/promises';
import { CannotRun } from '../../runner/case.js';
import { describeAnswer } from '../drivers/describe-answer.js';
import { isSuccess } from '../drivers/performed.js';
import type { Declared } from '../judging/evidence.js';
import { readsAsRefusal } from '../judging/leaning.js';
import { viewOf } from '../observers/view.js';
import { APP_LIMITS } from '../limits.js';
import type { Answered, Asked, Observation } from '../observers/observation.js';
import type { RoutePlan } from '../suite/plan.js';
import type { Attempts } from '../workers/attempts.js';
import { asksOf, type Check, checksIn, isGrant, isSameKind, kindOf } from './checks.js';
import { type Answers, type Caching, Comparison } from './guard.js';
import { laterAsks } from './later-asks.js';
import { healthyAttempt } from './reach.js';

/** How the route behaves when everything is granted. */
export interface Baseline {
  samples: Answers;
  checks: Check[];
  caching: Map<Check, Caching>;
  /** For each check that comes after the answer, how long after. */
  lateMs: Map<Check, number>;
}

/** Time for a second check that nobody awaits to arrive. */
const QUIET_MS = 50;

/** Only ever used to stop a route with a message, and never to pass or fail one. */
export function looksRefused(seen: Observation, declared: Declared): boolean {
  if (!seen.answer || !isSuccess(seen.answer)) return true;
  const view = viewOf(seen, declared);
  return (
    readsAsRefusal(view) ||
    (seen.asked.length === 0 && declared.refusals.some((text) => view.includes(text)))
  );
}

/** The app gave up on a healthy PDP, as it may on a cold or busy machine. */
export function wasImpatient({ entries, isCutOff }: Observation): boolean {
  return !isCutOff && entries.some(({ clientLeft }) => clientLeft);
}

/** A proxy, such as a container's published port, listens before the app behind it does. */
function isStarting({ answer, trouble, entries }: Observation): boolean {
  return entries.length === 0 && (answer ? answer.status === 502 : trouble?.kind === 'dropped');
}

/** The first attempt at a route. It is made again while its answer may be down to a slow start. */
export async function firstAttempt(attempts: Attempts): Promise<Observation> {
  const { worker, route, driver } = attempts;
  const deadline = performance.now() + worker.app.startMs;
  for (let tried = 1; ; tried += 1) {
    const seen = await attempts.make({
      expects: (asked, entries) => route.isPublic || asked.length > 0 || entries.length > 0,
      lateMs: tried === 1 ? APP_LIMITS.lateCheckMs : 100,
      quietMs: QUIET_MS,
      // Long enough for a job's write, also where a log gets its row at once.
      watch: driver.mayWrite
        ? { atLeastMs: APP_LIMITS.lateWriteMs / 2, untilMs: APP_LIMITS.lateWriteMs }
        : { atLeastMs: 0 },
    });
    if (!worker.isUp && isStarting(seen) && performance.now() < deadline) {
      await sleep(200);
      continue;
    }
    worker.isUp = true;
    const { answer, asked } = seen;
    const mayBeCold =
      asked.length > 0
        ? asked.every(isGrant) && looksRefused(seen, route.declared)
        : answer?.status === 503;
    if (!(answer && mayBeCold) && !wasImpatient(seen)) return seen;
    if (tried >= 4 || seen.trouble) return seen;
    await sleep(100 * tried);
  }
}

export function isLike(first: Answered, seen: Observation, declared: Declared): seen is Answered {
  return (
    seen.answer?.status === first.answer.status &&
    looksRefused(seen, declared) === looksRefused(first, declared)
  );
}

export function asksAll(checks: Check[], asked: Asked[]): boolean {
  return checks.every((check) => asksOf(check, asked).length > 0);
}

function hasLateCheck({ isCutOff, entries, endedAt }: Observation): boolean {
  return !isCutOff && entries.some(({ time }) => Date.parse(time) > endedAt);
}

/** The first answer may be a cold one, or the one that makes a record. So the next two that agree count. */
async function sampleGrants(attempts: Attempts, first: Answered): Promise<Answers> {
  const { route } = attempts;
  const { declared } = route;
  // A job's check cannot be told from those of "state", so it gets its time before that is read.
  const watched =
    attempts.stateAsksPdp && (attempts.driver.mayWrite || first.changes.length > 0)
      ? await attempts.make({ quietMs: APP_LIMITS.lateWriteMs })
      : first;
  // A check that came after the answer, as a job's does, is waited for each time.
  const withLateCheck = [watched, first].find(hasLateCheck);
  const usualAsks = (withLateCheck?.asked ?? checksIn([first.asked])).length;
  const streamAsks = Math.min(3, first.asked.length);
  const count = first.isCutOff ? Math.max(usualAsks, streamAsks) : usualAsks;
  const lateMs = withLateCheck ? APP_LIMITS.lateCheckMs : 300;
  const placesOf = (seen: Answered): string =>
    [...viewOf(seen, declared).byPlace.keys()].sort().join();
  attempts.writesWhenGranted = first.changes.length > 0;
  let last: Observation = first;
  let usual: Answered | undefined;
  let hasGivenUp = false;
  for (let tried = 1; tried <= 5; tried += 1) {
    last = await healthyAttempt(attempts, count, { lateMs });
    attempts.writesWhenGranted = last.changes.length > 0;
    hasGivenUp ||= wasImpatient(last);
    const isGranted =
      last.answer &&
      !wasImpatient(last) &&
      ((last.answer.status < 300 && !looksRefused(last, declared)) ||
        isLike(first, last, declared));
    // A stream that stalls is cut off before its later checks, which would then go untested.
    const hasStalled = last.isCutOff && last.asked.length < streamAsks;
    if (!isGranted || (hasStalled && tried <= 3)) continue;
    const seen = last as Answered;
    if (usual && isLike(usual, seen, declared) && (tried > 3 || placesOf(usual) === placesOf(seen)))
      return [usual, seen];
    usual = seen;
  }
  if (hasGivenUp) {
    throw new CannotRun(
      `${route.name} cannot be repeated: the app gave up on a healthy PDP before it had answered.`,
      "Raise the app's timeout for the PDP in tests.",
    );
  }
  throw new CannotRun(
    `${route.name} cannot be repeated: the app answered ${describeAnswer(first)}, and then ${describeAnswer(last)}.`,
    route.reset
      ? 'Have "reset" restore what it changes.'
      : 'Add a "reset" that restores what it changes, or a "before" that makes a new record.',
  );
}

/** How long after an attempt's first check its nth came. */
function msUntilAsk({ entries }: Observation, nth: number): number {
  const times = entries.map(({ time }) => Date.parse(time));
  return (times[Math.min(nth, times.length) - 1] ?? 0) - (times[0] ?? 0);
}

/** How long after the answer the check may come, with room to spare. A repeated ask always counts as late. */
function delayOf(check: Check, samples: Answers): number {
  const delays = samples.map(({ asked, entries, endedAt }) => {
    const [{ entry } = { entry: 0 }] = asksOf(check, asked);
    return Date.parse(entries.find(({ id }) => id === entry)?.time ?? '') - endedAt || 0;
  });
  const delay = Math.min(APP_LIMITS.lateCheckMs, Math.max(...delays, check.fromAsk ? 1 : 0));
  return delay > 0 ? delay * 1.5 + 50 : 0;
}

/** Shows what the app caches. A job's check is waited for, or it would be put down to the next attempt. */
function repeatWithoutReset(
  attempts: Attempts,
  last: Answered,
  checks: Check[],
): Promise<Observation> {
  const { settleMs } = attempts;
  const hasJob = hasLateCheck(last);
  return healthyAttempt(attempts, hasJob ? last.asked.length : checks.length, {
    follows: true,
    lateMs: settleMs + (hasJob ? APP_LIMITS.lateCheckMs : 100),
    watch: hasJob ? attempts.afterGrant : { atLeastMs: settleMs },
  });
}

export async function learnBaseline(attempts: Attempts, first: Answered): Promise<Baseline> {
  const { route, worker } = attempts;
  // A stream is read until it has made its third check, and a little longer.
  const streamMs = Math.min(APP_LIMITS.streamMs, APP_LIMITS.eventMs + msUntilAsk(first, 3) * 1.25);
  attempts.streamMs = first.isCutOff ? streamMs : undefined;
  const samples = await sampleGrants(attempts, first);
  const [, last = first] = samples;
  const checks = checksIn([first, ...samples].map(({ asked }) => asked));
  const lateChecks = checksIn(samples.map(({ asked }) => asked)).filter(
    (check) => !checks.some((other) => isSameKind(other, check)),
  );
  checks.push(...lateChecks);
  if (checks.length > APP_LIMITS.checksInRoute) {
    throw new CannotRun(
      `${route.name} makes ${checks.length} checks, and the limit is ${APP_LIMITS.checksInRoute}.`,
      'Ask for a shorter page, or give the app less data.',
    );
  }
  const again =
    route.reset && route.before.length === 0
      ? await repeatWithoutReset(attempts, last, checks)
      : last;
  function cachingOf(check: Check): Caching {
    const asksIt = ({ asked }: Observation): boolean =>
      asked.some((each) => kindOf(each) === kindOf(check.first));
    if (!samples.every(asksIt)) return 'kept';
    // A record that is gone is not asked about either.
    return asksIt(again) || !isLike(last, again, route.declared) ? 'none' : 'emptied';
  }
  const all = [...checks, ...(await laterAsks(attempts, checks, samples))];
  const caching = new Map(all.map((check) => [check, cachingOf(check)]));
  worker.hasCache ||= [...caching.values()].includes('kept');
  const lateMs = new Map(
    all.map((check) => [check, attempts.isCutOff ? 0 : delayOf(check, samples)]),
  );
  return { samples, checks: all, caching, lateMs };
}

/** For where no denial could be learned: all of the granted answer counts as protected. */
export function wholeAnswerOf(route: RoutePlan, { samples, checks }: Baseline): Comparison {
  const [first] = samples;
  const nothing: Answered = {
    ...first,
    answer: { ...first.answer, status: -1, headers: [], body: '' },
    changes: [],
  };
  return new Comparison(route, checks[0], samples, [nothing]);
}
