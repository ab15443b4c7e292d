// The second step: deny each check in turn, and so learn what it protects.
import { differenceOf } from '../judging/denial.js';
import { APP_LIMITS } from '../limits.js';
import type { Answered, Observation } from '../observers/observation.js';
import type { Attempts } from '../workers/attempts.js';
import {
  type Check,
  checksIn,
  denialOf,
  isAsking,
  isGrant,
  isNamed,
  isSameKind,
  kindOf,
} from './checks.js';
import { asksAll, type Baseline, isLike, wasImpatient } from './grant.js';
import { type Answers, Guard, type Target, wasAsked } from './guard.js';
import { attemptAt, healthyAttempt, reach } from './reach.js';

export interface Denials {
  guards: Guard[];
  /** The app would not ask these again. */
  unreached: Target[];
  /** The app gave no answer when these were denied. */
  unanswered: { target: Target; seen: Observation }[];
}

/** Time for a handler that goes on after its refusal to get to its write. */
const CARRY_ON_MS = 100;

export function makesADifference({ judge }: Guard): boolean {
  return differenceOf(judge) !== 'none';
}

function targetsOf({ checks, caching, lateMs }: Baseline, anyOf: string[]): Target[] {
  const alternatives = checks.filter((check) => isNamed(anyOf, check) && !check.fromAsk);
  return checks.flatMap((check, place): Target | [] => {
    const target = {
      check,
      known: checks,
      alsoDenied: [],
      caching: caching.get(check) ?? 'none',
      cachesOthers: checks.some((other) => other !== check && caching.get(other) !== 'none'),
      lateMs: lateMs.get(check) ?? 0,
    };
    const isRival = (other: Check): boolean => !isSameKind(other, check);
    if (check.fromAsk) return isGrant(check.first) ? { ...target, role: 'again' } : [];
    if (alternatives.includes(check)) {
      const role = isGrant(check.first) ? 'alternative' : 'fallback';
      return { ...target, role, alsoDenied: alternatives.filter(isRival) };
    }
    if (isGrant(check.first)) return { ...target, role: 'required' };
    // The policy denies it. If the next check makes up for that, a fault here must not do so too.
    const next = checks.slice(place + 1).find(({ first }) => isGrant(first));
    return next && isRival(next) ? { ...target, role: 'fallback', alsoDenied: [next] } : [];
  });
}

/** The checks that the app turned to when the target was denied. */
function fallbacksOf(target: Target, denials: Answers): Target[] {
  const kinds = new Set(target.known.map(({ first }) => kindOf(first)));
  const runs = denials.map(({ asked }) =>
    asked.filter(
      (each) => !kinds.has(kindOf(each)) && !target.known.some((check) => isAsking(check, each)),
    ),
  );
  return checksIn(runs)
    .filter((check) => denials.every(({ asked }) => asksAll([check], asked)))
    .map((check) => ({
      ...target,
      check,
      role: 'fallback',
      known: [...target.known, check],
      alsoDenied: [...target.alsoDenied, target.check],
    }));
}

/** Two answers, or else the attempt that got none, or nothing if the app would not ask. */
async function sampleTwice(
  attempts: Attempts,
  target: Target,
  fault?: string,
): Promise<Answers | Observation | undefined> {
  const samples: Answered[] = [];
  for (const carryOnMs of [attempts.driver.mayWrite ? CARRY_ON_MS : 0, 0]) {
    const watch = { atLeastMs: Math.max(carryOnMs, attempts.settleMs) };
    const { seen } = await reach(attempts, target, fault, fault ? { watch } : {});
    if (!seen?.answer) return seen;
    samples.push(seen as Answered);
  }
  return samples as Answers;
}

/** The route's granted answers stand in if the target cannot open anything by itself. */
async function guardOf(
  attempts: Attempts,
  target: Target,
  { samples }: Baseline,
  denials: Answers,
): Promise<Guard> {
  const { route } = attempts;
  const whole = new Guard(route, target, samples, denials);
  if (target.alsoDenied.length === 0) return whole;
  const alone = await sampleTwice(attempts, target);
  const guard = Array.isArray(alone) ? new Guard(route, target, alone, denials) : undefined;
  if (guard && makesADifference(guard)) return guard;
  const role = makesADifference(whole) ? 'fallback' : target.role;
  return new Guard(route, { ...target, role }, samples, denials);
}

/**
 * A check may take nothing away only because another grant covers it, as "edit" covers "view".
 * Then it is tested with the others denied, which is when a fault on it would matter.
 */
async function withOthersDenied(
  attempts: Attempts,
  idle: Guard,
  enforced: Check[],
): Promise<Guard> {
  const target: Target = { ...idle.target, role: 'alternative', alsoDenied: enforced };
  if (!wasAsked(target, await attemptAt(attempts, target, undefined))) return idle;
  const [alone, denials] = [
    await sampleTwice(attempts, target),
    await sampleTwice(attempts, target, denialOf(target.check)),
  ];
  if (!Array.isArray(alone) || !Array.isArray(denials)) return idle;
  const guard = new Guard(attempts.route, target, alone, denials);
  return differenceOf(guard.judge) === 'takes away' ? guard : idle;
}

/** A granted answer from after the denials shows that what they lack did not just pass with time. */
async function refreshGrant(
  attempts: Attempts,
  { samples, checks }: Baseline,
  guards: Guard[],
): Promise<void> {
  // A stream is read past its last check. Cut off between that and its event, it would seem to guard nothing.
  const seen = await healthyAttempt(
    attempts,
    checks.length,
    attempts.isCutOff ? { lateMs: 0 } : {},
  );
  if (!isLike(samples[0], seen, attempts.route.declared) || wasImpatient(seen)) return;
  // A cache may still hold a denial.
  const usual = guards.filter(({ grants }) => grants[0] === samples[0]);
  if (!usual.every(({ target }) => target.alsoDenied.length > 0 || wasAsked(target, seen))) return;
  for (const guard of usual) guard.add('grants', seen);
}

export async function learnDenials(
  attempts: Attempts,
  baseline: Baseline,
  anyOf: string[],
): Promise<Denials> {
  const learned: Denials = { guards: [], unreached: [], unanswered: [] };
  const { advisory } = attempts.route;
  const targets = targetsOf(baseline, anyOf);
  const most = targets.length + APP_LIMITS.fallbacks;
  const kinds = new Set(targets.map(({ check }) => kindOf(check.first)));
  // Fallbacks join the list as they are found.
  for (const target of targets) {
    const denials = await sampleTwice(attempts, target, denialOf(target.check));
    if (denials === undefined) learned.unreached.push(target);
    else if (!Array.isArray(denials)) learned.unanswered.push({ target, seen: denials });
    if (!Array.isArray(denials)) continue;
    learned.guards.push(await guardOf(attempts, target, baseline, denials));
    for (const fallback of target.role === 'again' ? [] : fallbacksOf(target, denials)) {
      const kind = kindOf(fallback.check.first);
      const isWaived =
        attempts.route.declared.version === 1 &&
        [target, fallback].some(({ check }) => isNamed(advisory, check));
      if (kinds.has(kind) || isWaived || targets.length === most) continue;
      kinds.add(kind);
      targets.push(fallback);
    }
  }
  const enforced = learned.guards
    .filter(makesADifference)
    .map(({ target }) => target.check)
    .filter(({ fromAsk }) => !fromAsk);
  for (const [place, guard] of learned.guards.slice(0, APP_LIMITS.fallbacks).entries()) {
    const { role, check } = guard.target;
    const isRow = enforced.some((other) => isSameKind(other, check));
    if (role !== 'required' || enforced.length === 0 || isRow || isNamed(advisory, check)) continue;
    learned.guards[place] = await withOthersDenied(attempts, guard, enforced);
  }
  await refreshGrant(attempts, baseline, learned.guards);
  return learned;
}
