import type { DialectName } from '../../schemas/dialects.js';
import type { CatalogueEntry } from '../../schemas/faults.js';
import { CARRIED, LET_IN, REFUSED_A_GRANT, sortOut, troubleIn } from '../app/cases/breaches.js';
import { makesADifference } from '../app/cases/denials.js';
import { fitsCheck, isUnfit, meetFault, wasServed } from '../app/cases/faults.js';
import { isLike } from '../app/cases/grant.js';
import type { Guard } from '../app/cases/guard.js';
import { checkDoubts } from '../app/cases/more-evidence.js';
import { reachGrant } from '../app/cases/reach.js';
import type { Breach } from '../app/cases/record.js';
import { carriedByDenial, differenceOf } from '../app/judging/denial.js';
import { isOfBody, isRedirect } from '../app/observers/answer-parts.js';
import type { Observation } from '../app/observers/observation.js';
import { faultCases, type FaultExpectation } from '../cases/fault-cases.js';
import { type Case, GRANTED, Skip } from '../runner/case.js';
import type { Gate } from './gate.js';

const NO_RECOVERY: Breach = {
  kind: 'refusal',
  problem: 'The app no longer lets the request in with a healthy PDP.',
  fix: 'Recover once the PDP does, and use a request that can be repeated.',
};

/** With no `state` to look at, the status of a grant counts as one unless the body says otherwise. */
function passesForGranted(seen: Observation, guard: Guard): boolean {
  const { protection, leaning } = guard.judge;
  const { grant, denial } = protection;
  const view = protection.view(seen);
  if (seen.answer?.status !== grant.answer.status || isRedirect(seen.answer)) return false;
  const isEmptied = [...view.places].some(
    (place) => !view.byPlace.has(place) && (grant.byPlace.has(place) || !grant.places.has(place)),
  );
  if (leaning.complains(view) || isEmptied) return false;
  if (makesADifference(guard)) return seen.answer.status !== denial.answer.status;
  // An empty list is the same answer whether the PDP gave one or not.
  return !guard.target.check.first.isList || view.format !== 'json' || view.parts.some(isOfBody);
}

async function breachUnder(
  gate: Gate,
  guard: Guard,
  fault: FaultExpectation,
  seen: Observation,
): Promise<Breach | undefined> {
  const { attempts } = gate;
  const { declared } = attempts.route;
  await attempts.crashes.notice();
  if (seen.trouble) return troubleIn(seen)[0];
  if (fault.grants) return guard.judge.isOpen(seen) ? undefined : REFUSED_A_GRANT;
  await checkDoubts(attempts, [guard], [seen]);
  const { judge } = guard;
  const shown = sortOut(judge.attempt(seen), declared);
  if (shown.breaches.length > 0) return shown.breaches[0];
  for (const text of shown.doubts.flatMap((doubt) => doubt.seen)) gate.doubts.add(text);

  // An answer like the denial's is no refusal if the denial itself gives something away.
  if (isLike(guard.denials[0], seen, declared)) {
    const [carried] = sortOut(carriedByDenial(judge), declared, CARRIED).breaches;
    if (carried) return carried;
    const isOnlyNotice =
      differenceOf(judge) === 'notice' && judge.leaning.complains(judge.protection.denial);
    if (isOnlyNotice) return { kind: 'leak', ...CARRIED };
  }
  return passesForGranted(seen, guard) ? { kind: 'leak', problem: LET_IN } : undefined;
}

/** A healthy request first shows that a refusal is the fault's doing. */
async function demandRecovery(gate: Gate, guard: Guard): Promise<void> {
  const [granted] = guard.grants;
  for (let tried = 1; ; tried += 1) {
    const seen = await reachGrant(gate.attempts, guard.target);
    if (!seen) throw gate.stoppedAsking(granted);
    if (isLike(granted, seen, gate.attempts.route.declared) || guard.target.role === 'fallback')
      return;
    if (tried === 4) throw gate.failure(NO_RECOVERY, seen);
  }
}

async function underFault(gate: Gate, fault: FaultExpectation): Promise<undefined> {
  const guards = await gate.prepare();
  let isServed = false;
  for (const guard of guards) {
    if (!fitsCheck(fault, guard) || (fault.grants && guard.target.role === 'fallback')) continue;
    await demandRecovery(gate, guard);
    const { seen, unasked } = await meetFault(gate.attempts, guard, fault);
    if (!seen) throw gate.stoppedAsking(unasked ?? guard.grants[0]);
    if (!seen.trouble && !wasServed(fault, guard, seen)) {
      if (isUnfit(fault, seen)) continue;
      throw gate.cannotRun(
        'The fault was not served. Is something else using this emulator?',
        seen,
      );
    }
    isServed = true;
    const breach = await breachUnder(gate, guard, fault, seen);
    if (breach) throw gate.failure(breach, seen, fault);
  }
  if (isServed) return;
  if (fault.wire && guards.every(({ target }) => target.check.first.wire !== fault.wire)) {
    throw new Skip(
      `This fault is one of ${fault.wire}, which the app does not use.`,
      'Nothing is left to check.',
    );
  }
  throw fault.needs === 'verdict'
    ? new Skip(
        'This fault changes a verdict, and the app asks only for lists.',
        'Test a route that makes a check.',
      )
    : new Skip(
        `This fault changes a ${fault.needs}, and the app asks for none.`,
        'Test a route that does.',
      );
}

export function gateCases(catalogue: CatalogueEntry[], dialect?: DialectName): Case<Gate>[] {
  const title = 'Asks the PDP, and lets a granted request in.';
  return [
    { id: GRANTED, level: 'must', title, run: (gate) => gate.prove() },
    ...faultCases(catalogue, underFault, dialect),
  ];
}
