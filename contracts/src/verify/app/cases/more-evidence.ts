// Before the kit accuses or asks, it looks for more evidence.
import { isSuccess } from '../drivers/performed.js';
import { mayBeChance } from '../judging/facts.js';
import type { Answered, Observation } from '../observers/observation.js';
import { mayWrite, type RoutePlan } from '../suite/plan.js';
import { Attempts } from '../workers/attempts.js';
import { denialOf, DENY_THE_REST } from './checks.js';
import { isLike, wasImpatient } from './grant.js';
import { type Guard, wasAsked } from './guard.js';
import { reach, reachGrant } from './reach.js';

/** Takes a new granted answer, so that what has passed with time is not missed in later ones. */
export async function resampleGrant(attempts: Attempts, guard: Guard): Promise<boolean> {
  const seen = await reachGrant(attempts, guard.target);
  if (!seen || wasImpatient(seen) || !isLike(guard.grants[0], seen, attempts.route.declared))
    return false;
  // A fallback that cannot open anything by itself is measured against the route's own grant.
  if (guard.target.role !== 'fallback') guard.add('grants', seen);
  return true;
}

/** What the public routes show, and the page for a path that is not there. None of it needs a grant. */
async function openAnswers({ worker, route: own }: Attempts): Promise<Answered[]> {
  const { routes, url } = worker.suite;
  const isPlain = ({ action, before }: RoutePlan): boolean =>
    'request' in action && !mayWrite(action) && before.length === 0;
  const missing = {
    ...own,
    action: { request: { method: 'GET', target: '/pdpkit-no-such-page', headers: {} } },
    before: [],
  };
  const candidates =
    url === undefined
      ? []
      : [...routes.filter((route) => route.isPublic && isPlain(route)).slice(0, 10), missing];
  const open: Observation[] = [];
  for (const route of candidates) {
    const attempts = new Attempts(worker, { ...route, state: undefined, reset: undefined });
    const seen = await attempts.make({ rules: DENY_THE_REST, leavesVerdict: true });
    const isAsExpected =
      seen.answer && (route === missing ? seen.answer.status === 404 : isSuccess(seen.answer));
    if (isAsExpected && seen.entries.length === 0) open.push(seen);
  }
  worker.preparations += 1;
  return open as Answered[];
}

/** Whether it has all that a denial took away, small numbers aside, and none of a denial's marks. */
function isGrantedAnswer({ judge: { protection } }: Guard, seen: Observation): boolean {
  const view = protection.view(seen);
  const certain = protection.facts.filter((fact) => !mayBeChance(fact));
  return (
    certain.length > 0 &&
    certain.every((fact) => protection.shows(view, fact)) &&
    !protection.marks.some((mark) => mark.isIn(view))
  );
}

/** Samples the grant and the denial again, which shows up values that agreed by chance, and finds the layout. */
export async function doubleCheck(attempts: Attempts, guard: Guard): Promise<void> {
  if (guard.isDoubleChecked) return;
  guard.isDoubleChecked = true;
  const { target } = guard;
  const { worker, driver } = attempts;
  for (let round = driver.isSlow || attempts.isCutOff ? 1 : 3; round > 0; round -= 1) {
    await resampleGrant(attempts, guard);
    const { seen } = await reach(attempts, target, denialOf(target.check), {
      watch: { atLeastMs: attempts.settleMs },
    });
    // A denial that now opens is itself the leak, so nothing is compared with it.
    const isDenial =
      seen?.answer?.status === guard.denials[0].answer.status && wasAsked(target, seen);
    if (isDenial && !isGrantedAnswer(guard, seen)) guard.add('denials', seen as Answered);
  }
  if (guard.grants[0].answer.kind === 'request')
    guard.add('open', ...(worker.openAnswers ??= await openAnswers(attempts)));
}

/** Double-checks each guard that has a doubt about what one of the attempts showed. */
export async function checkDoubts(
  attempts: Attempts,
  guards: Guard[],
  all: Observation[],
): Promise<void> {
  for (const guard of guards) {
    const isInDoubt = all.some((seen) =>
      guard.judge.attempt(seen).some(({ kind }) => kind !== 'write'),
    );
    if (isInDoubt) await doubleCheck(attempts, guard);
  }
}
