import { API_BASE } from '../../schemas/laravel.js';
import { type Case, GRANTED, Skip } from '../runner/case.js';
import { DELETE, EXPORT, REFUND, VIEW } from '../cases/case-policy.js';
import type { DriverQuery } from '../cases/driver-query.js';
import { QUERY_FIELDS, type QueryField } from '../cases/query-fields.js';
import { adviceFor, TRANSPORT_ADVICE } from '../cases/fault-advice.js';
import type { FaultExpectation } from '../cases/fault-cases.js';
import type { ClientRig } from './client-rig.js';
import { withClosedPort } from './closed-port.js';
import { checkOf, expectGrant, expectNoGrant } from './expectations.js';
import type { Trial } from './trial.js';

type Fields = Omit<DriverQuery, 'subject'>;

const ENVELOPE_ADVICE =
  'Read the verdict from the `data` envelope, and grant when `allowed` is true and `requires_step_up` is false.';
const DENIAL_ADVICE = 'A denial is a 200 too: grant only when `data.allowed` is true.';
const CACHE_ADVICE = 'That holds for an answer from a cache too.';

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
function notReused({ name, pairs }: QueryField): Case<ClientRig> {
  const title = `A grant is not reused for another ${name}.`;
  return verdictCase(`other-${name}`, title, async ({ ask, subject }) => {
    let note;
    for (const { granted, refused } of pairs.map((pair) => pair(subject))) {
      if (!(await ask({ query: granted })).granted) {
        throw new Skip('The first query was not granted.', 'Mend the wire/ cases first.');
      }
      const exchange = await ask({ query: refused });
      expectNoGrant(exchange, `Send the ${name}, and put all of it in the key of any cache.`);
      note ??= exchange.note;
    }
    return note;
  });
}

export const verdictCases: Case<ClientRig>[] = [
  verdictCase('granted', 'Grants what the PDP grants.', (trial) =>
    grants(trial, { permission: VIEW }),
  ),
  denies('default-deny', 'Denies what no grant covers.', REFUND, DENIAL_ADVICE),
  denies('explicit-deny', 'Denies what a deny rule matches.', EXPORT, DENIAL_ADVICE),
  denies(
    'step-up-pending',
    'Denies while step-up is pending.',
    DELETE,
    adviceFor('step-up', 'laravel'),
  ),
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
  ...QUERY_FIELDS.map(notReused),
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
