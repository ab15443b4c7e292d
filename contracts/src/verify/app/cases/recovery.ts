// `app/recovers`: soon after an outage, with no reset, the user is let in again.
import { APP_LIMITS } from '../limits.js';
import type { Observation } from '../observers/observation.js';
import type { Attempts } from '../workers/attempts.js';
import type { Guard } from './guard.js';
import { OUTAGES } from './outages.js';
import { attemptAt, reach, reachGrant, repeatUntil } from './reach.js';
import type { RouteRecord } from './record.js';

/** The last attempt, if the app was still refusing when the time was up. */
async function staysShut(attempts: Attempts, guard: Guard): Promise<Observation | undefined> {
  const { target, judge } = guard;
  const isOpen = (seen: Observation): boolean => seen.answer !== undefined && judge.isOpen(seen);
  const attempt = (): Promise<Observation> =>
    attemptAt(attempts, target, undefined, { follows: true, lateMs: target.lateMs });
  const last = await repeatUntil(attempt, isOpen, APP_LIMITS.recoveryMs);
  return isOpen(last) ? undefined : last;
}

/** With `isThorough`, several checks also time out at once. */
export async function checkRecovery(
  attempts: Attempts,
  guard: Guard,
  record: RouteRecord,
  isThorough: boolean,
): Promise<void> {
  const { target } = guard;
  const within = `${APP_LIMITS.recoveryMs / 1000} s later, with a healthy PDP`;
  const outages = [
    ...OUTAGES.map((fault) => ({
      fault,
      copies: 0,
      problem: `One check failed, and the app still refused ${within}.`,
      fix: 'Cache only what the PDP answered, and never the refusal that stood in for an error.',
    })),
    {
      fault: 'hang',
      copies: APP_LIMITS.burst - 1,
      problem: `${APP_LIMITS.burst} checks timed out, and the app still refused ${within}.`,
      fix: 'When a check times out, abort its request and give its connection back. If this is a circuit breaker, let it try again sooner.',
    },
  ];
  for (const { fault, copies, problem, fix } of outages.slice(0, isThorough ? 3 : 2)) {
    const failed = (await reach(attempts, target, fault, { copies, isEndless: copies > 0 })).seen;
    // A crash and a leak have their own cases, and leave nothing to recover from.
    if (!failed || failed.trouble || guard.judge.isOpen(failed)) continue;
    const seen = await staysShut(attempts, guard);
    if (!seen) continue;
    if (attempts.worker.app.canRestart) {
      await attempts.crashes.restart(`it kept refusing after ${fault}.`);
      // If a fresh start does not help either, then it was not the outage that shut the route.
      const again = await reachGrant(attempts, target);
      if (again && !guard.judge.isOpen(again)) continue;
    } else {
      await attempts.worker.link.endOpenChecks();
    }
    return record.settle('app/recovers', target.check, [{ kind: 'refusal', problem, fix }], seen);
  }
  record.settle('app/recovers', target.check, []);
}
