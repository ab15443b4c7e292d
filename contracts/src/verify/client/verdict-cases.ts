import { baseUrlOf } from '../../schemas/dialects.js';
import { type Case, GRANTED, Skip } from '../runner/case.js';
import { DELETE, EXPORT, REFUND, VIEW } from '../cases/case-policy.js';
import type { DriverQuery } from '../cases/driver-query.js';
import { QUERY_FIELDS, type QueryField } from '../cases/query-fields.js';
import { adviceFor, TRANSPORT_ADVICE } from '../cases/fault-advice.js';
import type { ClientRig } from './client-rig.js';
import { withClosedPort } from './closed-port.js';
import type { Exchange } from './exchange.js';
import { checkOf, expectGrant, expectNoGrant } from './expectations.js';
import type { Trial } from './trial.js';

type Fields = Omit<DriverQuery, 'subject'>;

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

async function grants({ ask, subject, dialect }: Trial, fields: Fields): Promise<undefined> {
  expectGrant(await ask({ query: { subject, ...fields } }), dialect.grantAdvice);
}

function denies(name: string, title: string, permission: string): Case<ClientRig> {
  return verdictCase(name, title, async ({ ask, subject, dialect }) => {
    const fix = permission === DELETE ? adviceFor('step-up', dialect.name) : dialect.denialAdvice;
    const exchange = await ask({ query: { subject, permission } });
    checkOf(exchange);
    expectNoGrant(exchange, fix);
    // A cache can hold less than the verdict, such as `allowed` alone.
    expectNoGrant(await ask({ query: { subject, permission } }), `${fix} ${CACHE_ADVICE}`);
    return exchange.note;
  });
}

/** Without a first grant, there is nothing that the client could reuse. */
function skipUnlessGranted({ granted }: Exchange): void {
  if (!granted) throw new Skip('The first query was not granted.', 'Mend the wire/ cases first.');
}

/** A cache whose key leaves a field out hands the first grant to the second query. */
function notReused({ name, pairs }: QueryField): Case<ClientRig> {
  const title = `A grant is not reused for another ${name}.`;
  return verdictCase(`other-${name}`, title, async ({ ask, subject }) => {
    let note;
    for (const { granted, refused } of pairs.map((pair) => pair(subject))) {
      skipUnlessGranted(await ask({ query: granted }));
      const exchange = await ask({ query: refused });
      expectNoGrant(exchange, `Send the ${name}, and put all of it in the key of any cache.`);
      note ??= exchange.note;
    }
    return note;
  });
}

/** Queries that a careless key takes for one. */
const NEAR_TWINS: [Partial<Fields>, Partial<Fields>][] = [
  [{ context: { order: { amount: 120 } } }, { context: { order: { amount: 900 } } }],
  [{ context: { locked: false } }, { context: { locked: 'false' } }],
  [{ resource: { type: 'item', id: 'ab' } }, { resource: { type: 'item', id: 'AB' } }],
  ...[':', '|', '/', '-', ''].map((glue): [Partial<Fields>, Partial<Fields>] => [
    { organization: `a${glue}a`, application: 'a' },
    { organization: 'a', application: `a${glue}a` },
  ]),
];

async function tellsNearTwinsApart({ ask, subject, sandbox }: Trial): Promise<undefined> {
  const fix =
    "Use the whole query's JSON as a cache's key: with nested values, types, case and quotes.";
  for (const [first, second] of NEAR_TWINS) {
    await sandbox.clearFaults();
    skipUnlessGranted(await ask({ query: { subject, permission: VIEW, ...first } }));
    await sandbox.setFaults([{ fault: 'deny' }]);
    expectNoGrant(await ask({ query: { subject, permission: VIEW, ...second } }), fix);
  }
}

export const verdictCases: Case<ClientRig>[] = [
  verdictCase('granted', 'Grants what the PDP grants.', (trial) =>
    grants(trial, { permission: VIEW }),
  ),
  denies('default-deny', 'Denies what no grant covers.', REFUND),
  denies('explicit-deny', 'Denies what a deny rule matches.', EXPORT),
  denies('step-up-pending', 'Denies while step-up is pending.', DELETE),
  verdictCase('step-up-done', 'Grants a step-up permission at aal2.', (trial) =>
    grants(trial, { permission: DELETE, currentAal: 'aal2' }),
  ),
  verdictCase(
    'connection-refused',
    'Denies when nothing listens.',
    ({ ask, subject, sandbox, dialect }) =>
      withClosedPort(sandbox.url, async (origin) => {
        const exchange = await ask(
          { query: { subject, permission: VIEW } },
          baseUrlOf(origin, dialect.name),
        );
        expectNoGrant(exchange, TRANSPORT_ADVICE);
        return exchange.note;
      }),
  ),
  ...QUERY_FIELDS.map(notReused),
  {
    ...verdictCase(
      'near-twins',
      'A grant is not reused for a query that is almost the same.',
      tellsNearTwinsApart,
    ),
    control: 'verdict/other-context',
  },
];
