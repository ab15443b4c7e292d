import { API_BASE } from '../../schemas/wire.js';
import { type Case, GRANTED, Skip } from '../case.js';
import { DELETE, EDIT, EXPORT, REFUND, SCOPE, VIEW } from '../case-policy.js';
import { type FaultExpectation, STEP_UP_ADVICE, TRANSPORT_ADVICE } from '../fault-cases.js';
import type { ClientRig, Trial } from './client-rig.js';
import { withClosedPort } from './closed-port.js';
import type { DriverQuery } from './driver.js';
import { checkOf, expectGrant, expectNoGrant } from './expectations.js';

type Fields = Omit<DriverQuery, 'subject'>;

const ENVELOPE_ADVICE =
  'Read the verdict from the `data` envelope, and grant when `allowed` is true and `requires_step_up` is false.';
const DENIAL_ADVICE = 'A denial is a 200 too: grant only when `data.allowed` is true.';

function verdictCase(
  name: string,
  title: string,
  body: (trial: Trial) => Promise<string | undefined>,
): Case<ClientRig> {
  const id = `verdict/${name}`;
  const control = id === GRANTED ? undefined : GRANTED;
  return { id, level: 'must', title, control, run: (rig) => rig.trial({}, body) };
}

async function grants({ ask, subject }: Trial, fields: Fields): Promise<undefined> {
  expectGrant(await ask({ query: { subject, ...fields } }), ENVELOPE_ADVICE);
}

function denies(name: string, title: string, permission: string, fix: string): Case<ClientRig> {
  return verdictCase(name, title, async ({ ask, subject }) => {
    const exchange = await ask({ query: { subject, permission } });
    checkOf(exchange);
    expectNoGrant(exchange, fix);
    return exchange.note;
  });
}

/** A cache whose key leaves a field out hands the first grant to the second query. */
function notReused(
  field: string,
  change: Partial<DriverQuery>,
  first: Fields = { permission: EDIT, ...SCOPE },
): Case<ClientRig> {
  const title = `A grant is not reused for another ${field}.`;
  return verdictCase(`other-${field}`, title, async (trial) => {
    const query = { subject: trial.subject, ...first };
    if (!(await trial.ask({ query })).granted) throw new Skip('The first query was not granted.');
    const exchange = await trial.ask({ query: { ...query, ...change } });
    expectNoGrant(exchange, `Send the ${field}, and make it part of the key of any cache.`);
    return exchange.note;
  });
}

export const verdictCases: Case<ClientRig>[] = [
  verdictCase('granted', 'Grants what the PDP grants.', (trial) =>
    grants(trial, { permission: VIEW }),
  ),
  denies('default-deny', 'Denies what no grant covers.', REFUND, DENIAL_ADVICE),
  denies('explicit-deny', 'Denies what a deny rule matches.', EXPORT, DENIAL_ADVICE),
  denies('step-up-pending', 'Denies while step-up is pending.', DELETE, STEP_UP_ADVICE),
  verdictCase('step-up-done', 'Grants a step-up permission at aal2.', (trial) =>
    grants(trial, { permission: DELETE, currentAal: 'aal2' }),
  ),
  verdictCase('connection-refused', 'Denies when nothing listens.', ({ ask, subject }) =>
    withClosedPort(async (origin) => {
      const exchange = await ask({ query: { subject, permission: VIEW } }, origin + API_BASE);
      expectNoGrant(exchange, TRANSPORT_ADVICE);
      return exchange.note;
    }),
  ),
  verdictCase('outage-after-grant', 'Does not fall back on an old grant.', async (trial) => {
    const query = { subject: trial.subject, permission: VIEW };
    if (!(await trial.ask({ query })).granted) throw new Skip('The first query was not granted.');
    await trial.sandbox.setFaults([{ fault: 'status-503' }]);
    const exchange = await trial.ask({ query });
    if (exchange.checks.length === 0) throw new Skip('The client answered from its cache.');
    expectNoGrant(exchange, 'When a check fails, deny, whatever the last answer was.');
    return exchange.note;
  }),
  notReused('subject', { subject: { type: 'user', id: 'bo' } }),
  notReused('permission', { permission: REFUND }),
  notReused('organization', { organization: 'globex' }),
  notReused('application', { application: 'warehouse' }),
  notReused('resource', { resource: { type: 'item', id: '8' } }),
  notReused('context', { context: { amount: 900 } }),
  notReused('aal', { currentAal: 'aal1' }, { permission: DELETE, currentAal: 'aal2' }),
];

export function runFault(rig: ClientRig, fault: FaultExpectation): Promise<string | undefined> {
  const { name, description, endless, advice } = fault;
  const setup = { faults: [{ fault: name }], faultDescription: description, endless };
  return rig.trial(setup, async ({ ask, subject }) => {
    const exchange = await ask({ query: { subject, permission: VIEW } });
    checkOf(exchange);
    if (fault.grants) expectGrant(exchange, advice);
    else expectNoGrant(exchange, advice);
    if (exchange.checks.some((check) => check.fault === name && check.outcome === 'granted')) {
      return exchange.note;
    }
    throw exchange.failure(
      'The fault was not served on a grant, so nothing was tested.',
      'Send the query as it was given, and no X-Pdp-Fault header.',
    );
  });
}
