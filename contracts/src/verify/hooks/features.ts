// Hooks for other PDPs lack some of what Laravel IAM's have. This finds out what, by asking.
import { DEFAULT_DIALECT } from '../../schemas/dialects.js';
import type { JournalEntry } from '../../schemas/control.js';
import { SCOPE, VIEW } from '../cases/case-policy.js';
import { CaseFailure } from '../runner/case.js';
import type { Extra, Feature } from './implementation.js';
import { type HooksRig, onStage, type Stage } from './stage.js';

type Probe = (stage: Stage) => Promise<boolean>;

const FACT = 'kit-fact';

/** Whether a part of a query shows in the request that the emulator gets. */
function arrives(extra: Extra, shows: (entry: JournalEntry) => boolean, type = 'user'): Probe {
  return async (stage) => {
    const subject = { ...stage.subject, type };
    stage.show((hooks) => hooks.usePermission(VIEW, undefined, extra), { subject });
    await stage.settled();
    return (await stage.requests()).some(shows);
  };
}

/** Laravel IAM's wire format has all of these, so there it is a failure to leave one out. */
const PARTS_OF_A_QUERY: Partial<Record<Feature, Probe>> = {
  organization: arrives({ organization: 'acme' }, ({ query }) => query?.organization === 'acme'),
  application: arrives({ application: 'shop' }, ({ query }) => query?.application === 'shop'),
  level: arrives({ currentAal: 'aal2' }, ({ query }) => query?.currentAal === 'aal2'),
  subjectType: arrives(
    {},
    ({ query }) => Boolean(query?.subject?.startsWith('service:')),
    'service',
  ),
  context: arrives({ context: { value: FACT } }, ({ request }) =>
    JSON.stringify([request.path, request.body]).includes(FACT),
  ),
  conditions: arrives(
    { context: SCOPE.context },
    ({ query }) => 'amount' in (query?.context ?? {}),
  ),
};

async function takesTimeout(stage: Stage): Promise<boolean> {
  let isRead = false;
  stage.hooks.createClient({
    baseUrl: stage.sandbox.baseUrl,
    token: 'kit',
    get timeoutMs() {
      isRead = true;
      return 1000;
    },
  });
  return isRead;
}

async function takesStandIn(stage: Stage): Promise<boolean> {
  if (!('check' in stage.client || 'can' in stage.client)) return false;
  let isCalled = false;
  const check = (): Promise<never> => new Promise(() => (isCalled = true));
  stage.show((hooks) => hooks.usePermission(VIEW), { client: { check, can: check } });
  await stage.flush();
  return isCalled;
}

export async function findLacking(rig: HooksRig): Promise<Set<Feature>> {
  const { dialect = DEFAULT_DIALECT } = rig;
  const probes: Partial<Record<Feature, Probe>> = {
    useCan: async ({ hooks }) => hooks.useCan !== undefined,
    standIn: takesStandIn,
    ...(dialect !== DEFAULT_DIALECT && { ...PARTS_OF_A_QUERY, timeout: takesTimeout }),
  };
  const lacking = new Set<Feature>();
  for (const [feature, probe] of Object.entries(probes) as [Feature, Probe][]) {
    try {
      await onStage(rig, '', async (stage) => (await probe(stage)) || lacking.add(feature));
    } catch (error) {
      // Hooks may throw on what they do not know.
      if (!(error instanceof CaseFailure)) throw error;
      lacking.add(feature);
    }
  }
  const faults = await rig.pdp.catalogue(dialect);
  if (!faults.some(({ name }) => name === 'step-up')) lacking.add('stepUp');
  return lacking;
}
