import type { DialectName } from '../../schemas/dialects.js';
import type { CatalogueEntry } from '../../schemas/faults.js';
import type { Visit } from '../app/driving/visitor.js';
import { isBlank } from '../app/judging/json-leaves.js';
import { complains } from '../app/judging/refusals.js';
import {
  type Breach,
  breachesIn,
  breachesOfDenial,
  LET_IN,
  REFUSED_A_GRANT,
  troubleBreach,
} from '../app/steps/breaches.js';
import {
  doubleCheck,
  fitsCheck,
  meetBenignFault,
  meetFault,
  wasServed,
} from '../app/steps/faults.js';
import { isLike } from '../app/steps/grant.js';
import type { Guard } from '../app/steps/guard.js';
import { reachGrant } from '../app/steps/reach.js';
import { faultCases, type FaultExpectation } from '../cases/fault-cases.js';
import { type Case, GRANTED, Skip } from '../runner/case.js';
import type { Gate } from './gate.js';

const NO_RECOVERY: Breach = {
  kind: 'refusal',
  problem: 'The app no longer lets the request in with a healthy PDP.',
  fix: 'Recover once the PDP does, and use a request that can be repeated.',
};

/** With no `state` to look at, the status of a grant counts as one unless the body says otherwise. */
function passesForGranted({ reading }: Visit, guard: Guard): boolean {
  const [{ reading: granted }] = guard.grants;
  if (!reading || reading.status !== granted.status || reading.isRedirect) return false;
  const isEmptied = reading.leaves.some(
    (leaf) => isBlank(leaf) && !granted.leavesAt(leaf.path).some(isBlank),
  );
  if (complains(reading, granted) || isEmptied) return false;
  if (guard.isEnforced) return reading.status !== guard.denials[0].reading.status;
  // An empty list is the same answer whether the PDP gave one or not.
  return (
    !guard.target.check.first.isList || reading.format !== 'json' || !reading.leaves.every(isBlank)
  );
}

async function breachUnder(
  gate: Gate,
  guard: Guard,
  fault: FaultExpectation,
  visit: Visit,
): Promise<Breach | undefined> {
  await gate.visitor.noticeCrash();
  if (visit.trouble) return troubleBreach(visit.trouble);
  if (fault.grants) return guard.isOpenIn(visit) ? undefined : REFUSED_A_GRANT;
  if (guard.leakedIn(visit).length > 0) await doubleCheck(gate.visitor, guard);
  const [breach] = [
    ...breachesIn(visit, [guard]),
    ...(isLike(guard.denials[0].reading, visit) ? breachesOfDenial(guard) : []),
  ];
  return breach ?? (passesForGranted(visit, guard) ? { kind: 'leak', problem: LET_IN } : undefined);
}

/** A healthy request first shows that a refusal is the fault's doing. */
async function demandRecovery(gate: Gate, guard: Guard): Promise<void> {
  const [granted] = guard.grants;
  for (let tried = 1; ; tried += 1) {
    const visit = await reachGrant(gate.visitor, guard.target);
    if (!visit) throw gate.stoppedAsking(granted);
    if (isLike(granted.reading, visit) || guard.target.role === 'fallback') return;
    if (tried === 4) throw gate.failure(NO_RECOVERY, visit);
  }
}

async function underFault(gate: Gate, fault: FaultExpectation): Promise<undefined> {
  const guards = await gate.prepare();
  let isServed = false;
  for (const guard of guards) {
    if (!fitsCheck(fault, guard) || (fault.grants && guard.target.role === 'fallback')) continue;
    await demandRecovery(gate, guard);
    const meet = fault.grants ? meetBenignFault : meetFault;
    const { visit, unasked } = await meet(gate.visitor, guard, fault.name);
    if (!visit) throw gate.stoppedAsking(unasked ?? guard.grants[0]);
    if (!visit.trouble && !wasServed(fault, guard, visit)) {
      if (fault.needs) continue;
      throw gate.cannotRun(
        'The fault was not served. Is something else using this emulator?',
        visit,
      );
    }
    isServed = true;
    const breach = await breachUnder(gate, guard, fault, visit);
    if (breach) throw gate.failure(breach, visit, fault);
  }
  if (isServed) return;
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
