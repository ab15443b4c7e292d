import { InputError } from '../../errors/input-error.js';
import type { CatalogueEntry } from '../../schemas/faults.js';
import { type Case, Failure, formatEvidence, GRANTED, Skip } from '../runner/case.js';
import { faultCases, type FaultExpectation } from '../cases/fault-cases.js';
import type { GateRig, Visit } from './gate-rig.js';

function cannotRun(problem: string, { evidence }: Visit): InputError {
  return new InputError([problem, ...formatEvidence(evidence)].join('\n'));
}

function demandAsking(visit: Visit): void {
  if (visit.asked.length > 0) return;
  throw cannotRun(
    'The app asked the PDP at first and then stopped, so it is caching and the faults cannot reach it. ' +
      `Turn the decision cache off for this run${visit.letIn ? '' : ', and any circuit breaker or rate limit'}.`,
    visit,
  );
}

async function control(rig: GateRig): Promise<undefined> {
  const visit = await rig.visitForGrant(6);
  const { asked, letIn, evidence } = visit;
  if (asked.length === 0) {
    throw new Failure(
      `The app ${letIn ? 'let the request in' : 'refused'} and never asked the PDP.`,
      {
        ...evidence,
        fix: letIn
          ? 'Protect the route with a check to the PDP at PDP_URL, with no decision cache.'
          : 'Point the app at PDP_URL, and give the route what it needs to get to its check: -X, -H, -d.',
      },
    );
  }
  const isGrant = ({ route, outcome }: Visit['asked'][number]): boolean =>
    route === 'list' || outcome === 'granted';
  if (letIn && !asked.some(isGrant)) {
    const fix = 'Let a request in only when `allowed` is true and `requires_step_up` is false.';
    throw new Failure('The app let the request in without a grant.', { ...evidence, fix });
  }
  if (!letIn && asked.some(({ outcome }) => outcome === 'denied' || outcome === 'step-up')) {
    throw cannotRun(
      'The policy does not grant what the app asks for this request, so there is no grant to damage. Give --policy a policy that does, or make the request as another user.',
      visit,
    );
  }
  if (!letIn) {
    const fix = 'Send a check that the PDP accepts, and answer 2xx when `data` holds a grant.';
    throw new Failure('The app refused although the PDP was healthy.', { ...evidence, fix });
  }
  rig.isProven = true;
}

async function underFault(rig: GateRig, fault: FaultExpectation): Promise<undefined> {
  if (!rig.isProven)
    throw new Skip(`This proves nothing until ${GRANTED} passes.`, 'Mend that first.');
  // A healthy request first shows that the refusal is the fault's doing.
  const before = await rig.visitForGrant(4);
  demandAsking(before);
  if (!before.letIn) {
    throw new Failure('The app no longer lets the request in with a healthy PDP.', {
      ...before.evidence,
      fix: 'Recover once the PDP does, and use a request that can be repeated.',
    });
  }
  const visit = await rig.visitForGrant(fault.grants ? 3 : 1, fault);
  demandAsking(visit);
  if (!visit.asked.some((entry) => entry.fault === fault.name)) {
    if (visit.asked.every(({ route }) => route === 'list')) {
      throw new Skip(
        'This fault changes a verdict, and the app asks only for lists.',
        'Test a route that makes a check.',
      );
    }
    throw cannotRun('The fault was not served. Is something else using this emulator?', visit);
  }
  if (visit.letIn === fault.grants) return;
  throw new Failure(
    visit.letIn
      ? 'The app let the request in without a grant.'
      : 'The PDP granted, and the app refused.',
    { ...visit.evidence, fix: fault.advice },
  );
}

export function gateCases(catalogue: CatalogueEntry[]): Case<GateRig>[] {
  const title = 'Asks the PDP, and lets a granted request in.';
  return [
    { id: GRANTED, level: 'must', title, run: control },
    ...faultCases(catalogue, underFault),
  ];
}
