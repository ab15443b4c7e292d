// The first step: what the route asks and answers while the PDP is healthy.
import { setTimeout as sleep } from 'node:timers/promises';
import { CannotRun } from '../../runner/case.js';
import { type Asked, type Check, checksIn, isAsking, isGrant, kindOf } from '../driving/checks.js';
import { hasWrites } from '../driving/state-watch.js';
import type { Answered, Visit, VisitOptions, Visitor } from '../driving/visitor.js';
import type { Reading } from '../judging/reading.js';
import { isPlainRefusal, sendsToSignIn } from '../judging/refusals.js';
import { APP_LIMITS } from '../limits.js';
import { mayWrite } from '../plan.js';

/** Whether the app remembers a check's grant, and if so whether the suite's `reset` makes it forget. */
export type Caching = 'none' | 'emptied' | 'kept';

export interface Grant {
  visits: [Answered, ...Answered[]];
  checks: Check[];
  caching: Map<Check, Caching>;
}

/** Time for a second check that nobody awaits to arrive. */
const QUIET_MS = 50;
/** Time for a second write to follow the first. */
const SECOND_WRITE_MS = 150;

export function looksRefused(reading: Reading): boolean {
  return isPlainRefusal(reading) || sendsToSignIn(reading);
}

export function describeAnswer({ reading, trouble }: Visit): string {
  if (!reading) return trouble?.problem ?? 'no answer';
  const { status, location, answer, format } = reading;
  if (location) return `${status} to ${location}`;
  const body = format === 'page' ? '' : answer.body.replace(/\s+/g, ' ').trim();
  return body && body.length <= 100 ? `${status} ${body}` : String(status);
}

/** The app gave up on a healthy PDP, as it may on a cold or busy machine. */
function wasImpatient({ entries }: Visit): boolean {
  return entries.some(({ clientLeft }) => clientLeft);
}

/** A proxy, such as a container's published port, listens before the app behind it does. */
function isStarting({ reading, trouble, entries }: Visit): boolean {
  return entries.length === 0 && (reading ? reading.status === 502 : trouble?.kind === 'dropped');
}

async function waitUntilUp(visitor: Visitor): Promise<void> {
  const { rig } = visitor;
  const deadline = performance.now() + rig.app.startMs;
  while (isStarting(await visitor.visit({ isUnwatched: true })) && performance.now() < deadline) {
    await sleep(200);
  }
  visitor.state?.forget();
}

/** The first request to a route. It is tried again while a refusal may be down to a slow start. */
export async function firstVisit(visitor: Visitor): Promise<Visit> {
  const { rig, route } = visitor;
  const isWrite = mayWrite(route.request);
  for (let tried = 1; ; tried += 1) {
    await visitor.startFresh();
    const visit = await visitor.visit({
      expects: (asked) => route.isPublic || asked.length > 0,
      quietMs: QUIET_MS,
      watchMs: () => (isWrite ? [SECOND_WRITE_MS, APP_LIMITS.lateWriteMs] : [0, 0]),
    });
    visitor.needsReset = true;
    if (!rig.isUp && isStarting(visit) && tried === 1) {
      await waitUntilUp(visitor);
      continue;
    }
    rig.isUp = true;
    const { reading, asked } = visit;
    const isOdd = reading && looksRefused(reading) && asked.length > 0 && asked.every(isGrant);
    if (!(isOdd || wasImpatient(visit)) || tried === 4) return visit;
    await sleep(100 * tried);
  }
}

export function isLike(first: Reading, visit: Visit): visit is Answered {
  const { reading } = visit;
  return reading?.status === first.status && looksRefused(reading) === looksRefused(first);
}

/** One more request to a healthy PDP, with time for its checks and its write. */
export async function healthyVisit(
  visitor: Visitor,
  checks: Check[],
  options?: VisitOptions,
): Promise<Visit> {
  const visit = await visitor.visit({
    expects: (asked) => asked.length >= checks.length,
    lateMs: 300,
    watchMs: visitor.watchGranted,
    ...options,
  });
  visitor.needsReset = true;
  return visit;
}

async function repeat(visitor: Visitor, first: Answered): Promise<Visit> {
  for (let tried = 1; ; tried += 1) {
    await visitor.startFresh();
    const visit = await healthyVisit(visitor, checksIn([first.asked]), {
      watchMs: () =>
        hasWrites(first.change) ? [QUIET_MS + visitor.settleMs, APP_LIMITS.lateWriteMs] : [0, 0],
    });
    visitor.writesWhenGranted = hasWrites(visit.change);
    if ((isLike(first.reading, visit) && !wasImpatient(visit)) || tried === 3) return visit;
  }
}

export function asksAll(checks: Check[], asked: Asked[]): boolean {
  return checks.every((check) => asked.some((each) => isAsking(check, each)));
}

export async function learnGrant(visitor: Visitor, first: Answered): Promise<Grant> {
  const { route } = visitor;
  let second = await repeat(visitor, first);
  let usual = first;
  // A PUT makes a record the first time, with 201, and replaces it from then on, with 200.
  if (
    second.reading &&
    second.reading.status !== first.reading.status &&
    second.reading.status < 300 &&
    !looksRefused(second.reading)
  ) {
    usual = { ...second, reading: second.reading };
    second = await repeat(visitor, usual);
  }
  if (!isLike(usual.reading, second)) {
    throw new CannotRun(
      `${route.name} cannot be repeated: the app answered ${describeAnswer(first)}, and then ${describeAnswer(second)}.`,
      route.reset
        ? 'Have "reset" restore what it changes.'
        : 'Add a "reset" that restores what it changes.',
    );
  }
  const checks = checksIn([usual.asked, second.asked]);
  if (checks.length > APP_LIMITS.checksInRoute) {
    throw new CannotRun(
      `${route.name} makes ${checks.length} checks, and the limit is ${APP_LIMITS.checksInRoute}.`,
      'Ask for a shorter page, or give the app less data.',
    );
  }
  const again = route.reset
    ? await healthyVisit(visitor, checks, { lateMs: 100, watchMs: () => [visitor.settleMs, 0] })
    : second;
  function cachingOf({ first }: Check): Caching {
    const asksIt = ({ asked }: Visit): boolean =>
      asked.some((each) => kindOf(each) === kindOf(first));
    if (!asksIt(second)) return 'kept';
    // A record that is gone is not asked about either.
    return asksIt(again) || !isLike(usual.reading, again) ? 'none' : 'emptied';
  }
  const caching = new Map(checks.map((check) => [check, cachingOf(check)]));
  visitor.rig.hasCache ||= [...caching.values()].includes('kept');
  return { visits: [usual, second], checks, caching };
}
