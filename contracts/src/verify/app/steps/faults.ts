// The third step: one fault on one check. A fault may show and change no more than a denial does.
import { setTimeout as sleep } from 'node:timers/promises';
import type { FaultExpectation } from '../../cases/fault-cases.js';
import { denialOf, isAsking } from '../driving/checks.js';
import type { Answered, Visit, Visitor } from '../driving/visitor.js';
import { mayWrite } from '../plan.js';
import { isLike } from './grant.js';
import { type Guard, wasAsked } from './guard.js';
import { reach, type Reached, reachGrant } from './reach.js';

export function fitsCheck({ needs }: FaultExpectation, { target }: Guard): boolean {
  const { isList, isInBatch } = target.check.first;
  if (needs === 'batch') return isInBatch;
  return needs === undefined || isList === (needs !== 'verdict');
}

export function wasServed(
  { name }: FaultExpectation,
  { target }: Guard,
  { asked }: Visit,
): boolean {
  return asked.some((each) => each.fault === name && isAsking(target.check, each));
}

/** Takes a new granted answer, so that what has passed with time is not missed in later ones. */
export async function resampleGrant(visitor: Visitor, guard: Guard): Promise<boolean> {
  const visit = await reachGrant(visitor, guard.target);
  const isWhole = visit?.entries.every(({ clientLeft }) => !clientLeft);
  if (!visit || !isWhole || !isLike(guard.grants[0].reading, visit)) return false;
  // A fallback that cannot open anything by itself is measured against the route's own grant.
  if (guard.target.role !== 'fallback') guard.add('grants', visit);
  return true;
}

/** Before a check's first leak is believed, both of its yardsticks are taken again. */
export async function doubleCheck(visitor: Visitor, guard: Guard): Promise<void> {
  if (guard.isDoubleChecked) return;
  guard.isDoubleChecked = true;
  await resampleGrant(visitor, guard);
  const { target } = guard;
  const { visit } = await reach(visitor, target, denialOf(target.check), {
    watchMs: () => [visitor.settleMs, 0],
  });
  visitor.needsReset = true;
  // A denial that now opens is itself the leak, and no yardstick.
  if (
    visit?.reading?.status === guard.denials[0].reading.status &&
    wasAsked(target, visit) &&
    !guard.isGrantedAnswerIn(visit)
  ) {
    guard.add('denials', visit as Answered);
  }
}

export async function meetFault(
  visitor: Visitor,
  guard: Guard,
  fault: string,
  watchMs: [number, number] = [0, 0],
): Promise<Reached> {
  const isOpen = (reading: Visit['reading']): boolean => guard.leakedIn({ reading }).length > 0;
  const reached = await reach(visitor, guard.target, fault, {
    // A check that is enforced was awaited, and so is in the journal by now.
    lateMs: guard.isEnforced ? 0 : 300,
    watchMs: (reading) =>
      isOpen(reading) ? [Math.max(visitor.settleMs, watchMs[0]), watchMs[1]] : watchMs,
  });
  // A request that was refused outright leaves nothing behind, and a reset can be slow.
  const { route } = visitor;
  const mayHaveWritten = mayWrite(route.request) && !route.state && !guard.protection.refusesAll;
  if (mayHaveWritten || isOpen(reached.visit?.reading)) visitor.needsReset = true;
  return reached;
}

/** A refusal is tried again, since the app's own deadline can pass on a busy machine. */
export async function meetBenignFault(
  visitor: Visitor,
  guard: Guard,
  fault: string,
): Promise<Reached> {
  for (let tried = 1; ; tried += 1) {
    const reached = await reach(visitor, guard.target, fault, { watchMs: visitor.watchGranted });
    visitor.needsReset = true;
    if (!reached.visit || guard.isOpenIn(reached.visit) || tried === 3) return reached;
    await sleep(100 * tried);
    await resampleGrant(visitor, guard);
  }
}
