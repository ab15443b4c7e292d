import { isDeepStrictEqual } from 'node:util';
import { DEFAULT_DIALECT, type DialectName } from '../../schemas/dialects.js';
import type { CatalogueEntry } from '../../schemas/faults.js';
import { quote } from '../../text/printable.js';
import { type Case, GRANTED } from '../runner/case.js';
import { DELETE, EXPORT, VIEW } from '../cases/case-policy.js';
import { faultCases } from '../cases/fault-cases.js';
import { whereItApplies } from './applicability.js';
import { economyCases } from './economy-cases.js';
import { underFault } from './fault-trials.js';
import { freshnessCases } from './freshness-cases.js';
import { denied, granted, hookCase } from './hook-case.js';
import type { HookState } from './implementation.js';
import { inputCases } from './input-cases.js';
import { type HooksRig, onStage, type Stage } from './stage.js';
import type { Row, StateName } from './tree.js';
import { twinCases } from './twin-cases.js';

const LOADING = { allowed: false, loading: true, requiresStepUp: false };
const SETTLED = { ...LOADING, loading: false };
const stepUp: Row = (hooks) => hooks.usePermission(DELETE);

function endsIn(
  id: string,
  rule: string,
  row: (stage: Stage) => Row,
  expected: StateName,
): Case<HooksRig> {
  return hookCase(id, rule, async (stage) => {
    stage.show(row(stage));
    await stage.untilAsked(1);
    await stage.settles(expected);
    if (expected === 'Denied') await stage.neverGranted();
  });
}

async function threeStates(stage: Stage): Promise<void> {
  const ends = [{ ...SETTLED, allowed: true }, SETTLED, { ...SETTLED, requiresStepUp: true }];
  // Hooks for other PDPs may have other keys, and need not report a step-up.
  const compared = (state: HookState): object =>
    stage.dialect === DEFAULT_DIALECT ? state : { allowed: state.allowed, loading: state.loading };
  stage.show([granted, denied, stepUp]);
  for (const [row, end] of ends.entries()) {
    await stage.settles(end.allowed ? 'Granted' : 'Denied', row);
    const shapes = [LOADING, end].map(compared);
    const odd = stage.tree
      .states(row)
      .find((state) => !shapes.some((shape) => isDeepStrictEqual(compared(state), shape)));
    await stage.demand(!odd, `Expected Loading and then ${quote(shapes[1])}, got ${quote(odd)}.`);
  }
}

function brokenCheck(name: string, check: () => Promise<never>): Case<HooksRig> {
  return hookCase(`lifecycle/${name}-check`, `Be Denied after a ${name} check.`, async (stage) => {
    stage.show(granted, { client: { check, can: check } });
    await stage.settles('Denied');
    await stage.neverGranted('The hook was Granted.');
  });
}

async function failsAfterGrant(stage: Stage, check: () => Promise<never>): Promise<void> {
  stage.show(granted);
  await stage.settles('Granted');
  await stage.sandbox.setFaults([{ fault: 'status-503' }]);
  stage.show(granted, { client: stage.has('standIn') ? { check, can: check } : stage.newClient() });
  await stage.settles('Denied');
  await stage.neverGranted('The hook went back to the earlier grant.');
}

export function hooksCases(catalogue: CatalogueEntry[], dialect?: DialectName): Case<HooksRig>[] {
  const failure = new Error('The contract kit made this check fail.');
  return [
    endsIn(GRANTED, 'Ask the PDP, and be Granted on a grant.', () => granted, 'Granted'),
    endsIn(
      'verdict/use-can',
      'Do the same in useCan.',
      ({ subject }) =>
        (hooks) =>
          hooks.useCan({ subject, permission: VIEW }),
      'Granted',
    ),
    endsIn('verdict/default-deny', 'Be Denied what no grant covers.', () => denied, 'Denied'),
    endsIn(
      'verdict/explicit-deny',
      'Be Denied what a deny rule matches.',
      () => (hooks) => hooks.usePermission(EXPORT),
      'Denied',
    ),
    endsIn(
      'verdict/step-up-pending',
      'Be Denied while step-up is pending.',
      () => stepUp,
      'Denied',
    ),
    endsIn(
      'verdict/use-can-step-up',
      'In useCan too, be Denied while step-up is pending.',
      ({ subject }) =>
        (hooks) =>
          hooks.useCan({ subject, permission: DELETE }),
      'Denied',
    ),
    endsIn(
      'verdict/use-can-subject',
      "In useCan, ask about the query's subject and not the provider's.",
      () => (hooks) => hooks.useCan({ subject: { type: 'user', id: 'bo' }, permission: VIEW }),
      'Denied',
    ),
    hookCase(
      'lifecycle/three-states',
      'Return exactly allowed, loading and requiresStepUp, as Loading, Granted or Denied.',
      threeStates,
    ),
    hookCase(
      'verdict/shared-step-up',
      'Be Denied on step-up in every row that shares the request.',
      async (stage) => {
        stage.show([stepUp, stepUp]);
        for (const row of [0, 1]) await stage.settles('Denied', row);
      },
    ),
    hookCase(
      'verdict/retry',
      'Read the answer to a second attempt as strictly as the first.',
      async (stage) => {
        await stage.sandbox.setFaults([{ fault: 'status-503', times: 1 }]);
        stage.show(stepUp);
        await stage.settles('Denied');
        await stage.neverGranted();
      },
    ),
    ...freshnessCases,
    ...twinCases,
    brokenCheck('rejected', () => Promise.reject(failure)),
    brokenCheck('throwing', () => {
      throw failure;
    }),
    hookCase(
      'lifecycle/failure-after-grant',
      'When a check fails, be Denied, whatever the last state was.',
      (stage) => failsAfterGrant(stage, () => Promise.reject(failure)),
    ),
    ...inputCases,
    ...economyCases,
    ...faultCases<HooksRig>(
      // A browser or a phone does not speak gRPC.
      catalogue.filter(({ wire }) => wire !== 'grpc'),
      (rig, fault) => onStage(rig, fault.advice, (stage) => underFault(stage, fault)),
      dialect,
    ),
  ].map(whereItApplies);
}
