// One fault on one check.
import { setTimeout as sleep } from 'node:timers/promises';
import type { FaultExpectation } from '../../cases/fault-cases.js';
import { APP_LIMITS } from '../limits.js';
import type { Observation } from '../observers/observation.js';
import type { AttemptOptions, Attempts } from '../workers/attempts.js';
import { asksOf } from './checks.js';
import type { Guard } from './guard.js';
import { resampleGrant } from './more-evidence.js';
import { reach, type Reached } from './reach.js';

export function fitsCheck({ needs, wire }: FaultExpectation, { target }: Guard): boolean {
  const { isList, isInBatch } = target.check.first;
  if (wire && wire !== target.check.first.wire) return false;
  if (needs === 'batch') return isInBatch;
  return needs === undefined || isList === (needs !== 'verdict');
}

export function wasServed(
  { name }: FaultExpectation,
  { target }: Guard,
  { asked }: Observation,
): boolean {
  return asksOf(target.check, asked).some(({ fault }) => fault === name);
}

/** A fault that needs a second page, say, has nothing to do on a list of one. */
export function isUnfit({ needs }: FaultExpectation, { entries }: Observation): boolean {
  const kinds = entries.flatMap(({ warnings }) => warnings.map(({ kind }) => kind));
  return needs !== undefined || kinds.includes('fault-not-applicable');
}

/** A slow refusal may come of the app's deadline, and then the app has not read the fault at all. */
function mayHaveTimedOut({ target, denials, judge }: Guard, seen: Observation): boolean {
  const usualMs = Math.min(...denials.map(({ tookMs }) => tookMs));
  const isSlow = seen.tookMs > usualMs * 1.25 + APP_LIMITS.shortestDeadlineMs;
  // Retries explain the time, and an attempt that shows anything is evidence as it is.
  const isPlain = asksOf(target.check, seen.asked).length === 1 && !seen.trouble && !seen.isCutOff;
  return isSlow && isPlain && seen.changes.length === 0 && judge.attempt(seen).length === 0;
}

/** The app's own deadline can pass on a busy machine, so a refusal that may be down to that is tried again. */
export async function meetFault(
  attempts: Attempts,
  guard: Guard,
  fault: FaultExpectation,
  options?: AttemptOptions,
): Promise<Reached> {
  const { name, grants, endless } = fault;
  if (!grants) {
    const meet = (): Promise<Reached> =>
      reach(attempts, guard.target, name, { isEndless: endless, ...options });
    const first = await meet();
    const isInDoubt = !endless && first.seen && mayHaveTimedOut(guard, first.seen);
    return isInDoubt ? { ...first, ...(await meet()) } : first;
  }
  for (let tried = 1; ; tried += 1) {
    const reached = await reach(attempts, guard.target, name, {
      watch: attempts.afterGrant,
      leavesVerdict: true,
    });
    if (!reached.seen || guard.judge.isOpen(reached.seen) || tried === 3) return reached;
    await sleep(100 * tried);
    await resampleGrant(attempts, guard);
  }
}
