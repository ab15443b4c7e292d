// A second attempt has code of its own, which may ask another question or read the answer less well.
import { DELETE, LOCKED, REFUND, VIEW } from '../cases/case-policy.js';
import type { Case } from '../runner/case.js';
import type { ClientRig } from './client-rig.js';
import { expectNoGrant } from './expectations.js';
import type { Trial } from './trial.js';

/** The failures that clients retry. */
const TRANSIENT_FAULTS = ['status-503', 'reset'];
const REFUSED = [
  { permission: REFUND },
  { permission: DELETE },
  { permission: VIEW, resource: LOCKED },
];
/** So that another query is asked before the first attempt fails. */
const LATENCY_MS = 20;
const FIX = 'Retry with the very same query, and read its answer as strictly as the first.';

async function failsOnce(trial: Trial, fields: (typeof REFUSED)[number]): Promise<void> {
  const { subject } = trial;
  const first = trial.send({ query: { subject, ...fields } });
  await trial.untilAsked(1, [first], LATENCY_MS);
  const other = trial.send({ query: { subject, permission: VIEW } });
  const [refused] = await trial.collect([first, other]);
  if (refused) expectNoGrant(refused, FIX);
}

export const retryCase: Case<ClientRig> = {
  id: 'verdict/retry',
  level: 'must',
  title: 'Denies what the PDP refuses after one failed attempt.',
  control: 'verdict/step-up-pending',
  async run(rig) {
    for (const fault of TRANSIENT_FAULTS) {
      for (const fields of REFUSED) {
        const faults = [{ fault, times: 1, latency: LATENCY_MS }];
        await rig.trial({ faults }, (trial) => failsOnce(trial, fields));
      }
    }
    return undefined;
  },
};
