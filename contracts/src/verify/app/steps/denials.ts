// The second step: deny each check in turn, and so learn what it protects.
import { compileGlob } from '../../../text/glob.js';
import { type Check, checksIn, denialOf, isAsking, isGrant, kindOf } from '../driving/checks.js';
import type { Answered, Visit, Visitor } from '../driving/visitor.js';
import { APP_LIMITS } from '../limits.js';
import { mayWrite } from '../plan.js';
import { asksAll, type Grant, healthyVisit, isLike } from './grant.js';
import { Guard, type Target, type Visits, wasAsked } from './guard.js';
import { reach } from './reach.js';

export interface Denials {
  guards: Guard[];
  /** The app would not ask these again. */
  unreached: Target[];
  /** The app gave no answer when these were denied. */
  unanswered: { target: Target; visit: Visit }[];
}

/** Time for a handler that goes on after its refusal to get to its write. */
const CARRY_ON_MS = 100;

export function isNamed(globs: string[], { first: { query } }: Check): boolean {
  return globs.some((glob) => compileGlob(glob)(query.permission ?? query.relation ?? ''));
}

function targetsOf({ checks, caching }: Grant, anyOf: string[], advisory: string[]): Target[] {
  const alternatives = checks.filter((check) => isNamed(anyOf, check));
  return checks.flatMap((check, place): Target | [] => {
    const target = { check, known: checks, alsoDenied: [], caching: caching.get(check) ?? 'none' };
    const isRival = (other: Check): boolean => kindOf(other.first) !== kindOf(check.first);
    if (isNamed(advisory, check)) return { ...target, role: 'advisory' };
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
function fallbacksOf(target: Target, denials: Visits): Target[] {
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

async function twice(
  visitor: Visitor,
  target: Target,
  fault?: string,
): Promise<Visits | Visit | undefined> {
  const isWrite = mayWrite(visitor.route.request);
  const visits: Answered[] = [];
  for (const watchMs of [isWrite ? CARRY_ON_MS : 0, 0]) {
    const { visit } = await reach(visitor, target, fault, {
      watchMs: fault ? () => [Math.max(watchMs, visitor.settleMs), 0] : visitor.watchGranted,
    });
    visitor.needsReset = true;
    if (!visit?.reading) return visit;
    visits.push(visit as Answered);
  }
  return visits as Visits;
}

/** The route's granted answers stand in if the target cannot open anything by itself. */
async function guardOf(
  visitor: Visitor,
  target: Target,
  grant: Grant,
  denials: Visits,
): Promise<Guard> {
  const { request } = visitor.route;
  const whole = new Guard(target, request, [...grant.visits], denials);
  if (target.alsoDenied.length === 0) return whole;
  const alone = await twice(visitor, target);
  const guard = Array.isArray(alone) ? new Guard(target, request, alone, denials) : undefined;
  if (guard?.isEnforced) return guard;
  return new Guard(
    { ...target, role: whole.isEnforced ? 'fallback' : target.role },
    request,
    [...grant.visits],
    denials,
  );
}

/** A granted answer from after the denials shows that what they lack did not just pass with time. */
async function refreshGrant(visitor: Visitor, grant: Grant, guards: Guard[]): Promise<void> {
  await visitor.startFresh();
  const visit = await healthyVisit(visitor, grant.checks);
  const isComplete = visit.entries.every(({ clientLeft }) => !clientLeft);
  if (!isLike(grant.visits[0].reading, visit) || !isComplete) return;
  // A cache may still hold a denial.
  const usual = guards.filter(({ grants }) => grants[0] === grant.visits[0]);
  if (!usual.every(({ target }) => target.alsoDenied.length > 0 || wasAsked(target, visit))) return;
  for (const guard of usual) guard.add('grants', visit);
}

export async function learnDenials(
  visitor: Visitor,
  grant: Grant,
  anyOf = visitor.route.anyOf,
): Promise<Denials> {
  const learned: Denials = { guards: [], unreached: [], unanswered: [] };
  const { advisory } = visitor.route;
  const targets = targetsOf(grant, anyOf, advisory);
  const most = targets.length + APP_LIMITS.fallbacks;
  const kinds = new Set(targets.map(({ check }) => kindOf(check.first)));
  // Fallbacks join the list as they are found.
  for (const target of targets) {
    const denials = await twice(visitor, target, denialOf(target.check));
    if (denials === undefined) learned.unreached.push(target);
    else if (!Array.isArray(denials)) learned.unanswered.push({ target, visit: denials });
    if (!Array.isArray(denials)) continue;
    learned.guards.push(await guardOf(visitor, target, grant, denials));
    for (const fallback of target.role === 'advisory' ? [] : fallbacksOf(target, denials)) {
      const kind = kindOf(fallback.check.first);
      if (kinds.has(kind) || isNamed(advisory, fallback.check) || targets.length === most) continue;
      kinds.add(kind);
      targets.push(fallback);
    }
  }
  await refreshGrant(visitor, grant, learned.guards);
  return learned;
}
