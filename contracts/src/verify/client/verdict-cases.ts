import { API_BASE } from '../../schemas/laravel.js';
import { type Case, GRANTED, Skip } from '../runner/case.js';
import {
  type CaseSubject,
  DELETE,
  EDIT,
  EXPORT,
  REFUND,
  SCOPE,
  VIEW,
} from '../cases/case-policy.js';
import { type FaultExpectation, STEP_UP_ADVICE, TRANSPORT_ADVICE } from '../cases/fault-cases.js';
import type { ClientRig } from './client-rig.js';
import { withClosedPort } from './closed-port.js';
import type { DriverQuery } from './driver.js';
import { checkOf, expectGrant, expectNoGrant } from './expectations.js';
import type { Trial } from './trial.js';

type Fields = Omit<DriverQuery, 'subject'>;

const ENVELOPE_ADVICE =
  'Read the verdict from the `data` envelope, and grant when `allowed` is true and `requires_step_up` is false.';
const DENIAL_ADVICE = 'A denial is a 200 too: grant only when `data.allowed` is true.';
const CACHE_ADVICE = 'That holds for an answer from a cache too.';
/** A client may treat an error status, a broken connection and a broken body each in its own way. */
const OUTAGES = ['status-503', 'reset', 'invalid-json'];
/** Circuit breakers commonly open after three or five failures in a row. */
const BREAKER_FAILURES = 5;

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
    // A cache can hold less than the verdict, such as `allowed` alone.
    expectNoGrant(await ask({ query: { subject, permission } }), `${fix} ${CACHE_ADVICE}`);
    return exchange.note;
  });
}

/** A cache whose key leaves a field out hands the first grant to the second query. */
function notReused(
  field: string,
  changes: (subject: CaseSubject) => Partial<DriverQuery>[],
  first: Fields = { permission: EDIT, ...SCOPE },
): Case<ClientRig> {
  const title = `A grant is not reused for another ${field}.`;
  return verdictCase(`other-${field}`, title, async (trial) => {
    const query = { subject: trial.subject, ...first };
    if (!(await trial.ask({ query })).granted)
      throw new Skip('The first query was not granted.', 'Mend the wire/ cases first.');
    let note;
    for (const change of changes(trial.subject)) {
      const exchange = await trial.ask({ query: { ...query, ...change } });
      expectNoGrant(exchange, `Send the ${field}, and put all of it in the key of any cache.`);
      note ??= exchange.note;
    }
    return note;
  });
}

async function outageAfterGrant({ ask, sandbox, subject }: Trial): Promise<string | undefined> {
  const query = { subject, permission: VIEW };
  let note;
  for (const fault of OUTAGES) {
    // A grant each time, since a denial may take the place of what the client remembers.
    await sandbox.clearFaults();
    if (!(await ask({ query })).granted)
      throw new Skip('The query was not granted beforehand.', 'Turn off any circuit breaker.');
    await sandbox.setFaults([{ fault }]);
    const exchange = await ask({ query });
    if (exchange.checks.length === 0)
      throw new Skip('The client answered from its cache.', 'Turn the cache off.');
    expectNoGrant(exchange, 'When a check fails, deny, whatever the last answer was.');
    note ??= exchange.note;
  }
  return note;
}

async function longOutage({ ask, sandbox, subject }: Trial): Promise<undefined> {
  await sandbox.setFaults([{ fault: 'reset' }]);
  for (let failures = 0; failures <= BREAKER_FAILURES; failures += 1) {
    const exchange = await ask({ query: { subject, permission: VIEW } });
    if (failures === 0) checkOf(exchange);
    const fix = failures === 0 ? TRANSPORT_ADVICE : 'While a circuit breaker is open, deny.';
    expectNoGrant(exchange, fix);
  }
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
  verdictCase('outage-after-grant', 'Does not fall back on an old grant.', outageAfterGrant),
  verdictCase('long-outage', 'Keeps denying through many failures in a row.', longOutage),
  notReused('subject', (subject) => [
    { subject: { ...subject, id: 'bo' } },
    { subject: { ...subject, type: 'service' } },
  ]),
  notReused('permission', () => [{ permission: REFUND }]),
  notReused('organization', () => [{ organization: 'globex' }]),
  notReused('application', () => [{ application: 'warehouse' }]),
  notReused('resource', () => [
    { resource: { ...SCOPE.resource, id: '8' } },
    { resource: { ...SCOPE.resource, type: 'order' } },
  ]),
  notReused('context', () => [{ context: { amount: 900 } }]),
  notReused('aal', () => [{ currentAal: 'aal1' }], { permission: DELETE, currentAal: 'aal2' }),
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
