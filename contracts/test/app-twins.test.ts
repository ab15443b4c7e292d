// A miss and a false alarm cost the same, so every mistake is tested beside its corrected twin.
import { beforeAll, describe, expect, test } from 'vitest';
import { failuresOf, runApp, SOME_CASES, testApp } from './apps/run-app.js';
import { scratch } from './rig.js';

/** The route, a case that has to fail, and something that the failure says. */
const MISTAKES = [
  ['GET /never-asks', 'app/asks', 'never asked the PDP'],
  ['GET /opens-on-error', 'fault/status-500', 'title: "Merger plan"'],
  ['GET /second-opens', 'fault/reset', 'doc.view'],
  ['GET /second-not-awaited', 'app/enforced', 'Await the check'],
  ['GET /fallback-opens', 'fault/reset', 'doc.admin'],
  ['GET /any-of-opens', 'fault/reset', 'doc.admin'],
  ['GET /opens-when-refused', 'app/connection-refused', 'cannot be reached'],
  ['GET /breaker', 'app/long-outage', 'circuit breaker'],
  ['GET /cache-key', 'app/stranger', 'Put the user in the key'],
  ['GET /second-cache-key', 'app/stranger', 'Put the user in the key'],
  ['GET /stale-grant', 'app/outage-after-grant', 'earlier grant'],
  ['POST /goes-on', 'app/no-effect', 'orders[].item: "Watering can"'],
  ['POST /writes-first', 'app/no-effect', 'Check before the first write'],
  // On a slow machine, the write comes in time to be put down to its fault.
  ['POST /late-write-on-error', 'app/no-effect|fault/', 'orders[].item'],
  ['POST /bulk-delete', 'fault/reset', '- docs[]: "a1"'],
  ['GET /sends-anyway', 'app/enforced', 'still carries the granted body'],
  ['GET /page-in-redirect', 'app/enforced', 'We buy them in the spring'],
  ['GET /record-in-error', 'fault/reset', 'Merger plan'],
  ['GET /empty-list', 'app/enforced', 'no filter'],
  ['GET /failed-list', 'fault/status-500', 'Payroll'],
  ['GET /rows', 'fault/reset', '"Merger plan"'],
  ['GET /first-row-for-all', 'app/enforced', 'doc:b2'],
  ['GET /masked', 'fault/empty-object', 'salary: 91000'],
  ['GET /flag', 'app/unmarked', 'readOnly: true'],
];

const UNUSUAL = [
  ['answers 200 with no rows on an error', 'GET /empty'],
  ['denies with a 404', 'GET /hides'],
  ['puts times and random ids in its answers', 'GET /stamped'],
  ["shows an error inside the site's layout", 'GET /layout'],
  ['echoes the request in an error', 'GET /echo/a1?q=spring'],
  ['leads back to the same page with a flash message', 'POST /flash'],
  ['audits its refusals, and asks about a new id each time', 'POST /audited'],
  ['writes although a check on one field fails', 'POST /side-check'],
  ['retries', 'GET /retries'],
  ['makes a check that guards nothing', 'GET /advisory'],
  ['checks more rows than it shows', 'GET /paged'],
];

const policy = {
  rules: [{ permissions: ['*'] }],
  relations: ['doc:a1', 'doc:b2'].map((object) => ({
    subject: 'user:ada',
    relation: 'viewer',
    object,
  })),
};
const probes = { state: 'GET /test/state', reset: 'POST /test/reset' };
const under = (prefix, route) => route.replace(' /', ` /${prefix}/`);

function express(prefix, requests) {
  const routes = requests.map((request) => ({
    request: under(prefix, request),
    ...(request.startsWith('POST') && probes),
    ...(request.includes('any-of') && { anyOf: ['doc.own', 'doc.admin'] }),
    ...(request.includes('advisory') && { advisory: ['banner.*'] }),
  }));
  const suite = { policy, routes, reset: probes.reset, stranger: { 'X-User': 'zed' } };
  const more = [`app/long-outage GET /${prefix}/breaker`].filter(() => prefix !== 'unusual');
  return runApp(testApp('express.mjs'), suite, { only: [...SOME_CASES, ...more] });
}

describe('on Express', () => {
  const reports = {};
  beforeAll(async () => {
    const routes = MISTAKES.map(([route]) => route);
    [reports.careless, reports.careful, reports.unusual] = await Promise.all([
      express('careless', routes),
      express('careful', routes),
      express(
        'unusual',
        UNUSUAL.map(([, route]) => route),
      ),
    ]);
  }, 240_000);

  const resultOf = (prefix, route) =>
    reports[prefix].routes.find(({ name }) => name === under(prefix, route)).result;

  test.each(MISTAKES)('%s fails %s, and its twin passes', (route, name, words) => {
    const failures = failuresOf(reports.careless, under('careless', route));
    expect(failures.find(({ id }) => id.match(`^(${name})`))?.detail).toContain(words);
    expect(failuresOf(reports.careful, under('careful', route))).toEqual([]);
    expect(resultOf('careful', route)).toBe('pass');
  });

  test.each(UNUSUAL)('a correct route that %s passes', (_habit, route) => {
    expect(failuresOf(reports.unusual, under('unusual', route))).toEqual([]);
    expect(resultOf('unusual', route)).toBe('pass');
  });

  test('a sound first check is not blamed for the second', () => {
    const { checks } = reports.careless.routes.find(({ name }) => name.endsWith('/second-opens'));
    expect(checks.map(({ name, result }) => [name, result])).toEqual([
      ['app.use', 'pass'],
      ['doc.view', 'fail'],
    ]);
  });

  test('all the faults that open one check have one cause', () => {
    const failures = failuresOf(reports.careless, '/opens-on-error');
    expect(failures.length).toBeGreaterThan(3);
    expect(new Set(failures.map(({ cause }) => cause)).size).toBe(1);
  });
});

describe.concurrent('on other servers', () => {
  const file = scratch();

  test('a GraphQL server fails for a field that comes on an error and for an early write', async () => {
    const routes = [
      { name: 'person', request: 'POST /', body: { query: '{ person { name salary } }' } },
      {
        name: 'like',
        request: 'POST /',
        body: { query: 'mutation { like }' },
        state: 'GET /state',
      },
    ];
    const [careless, careful] = await Promise.all(
      ['careless', 'careful'].map((way) => runApp(testApp('graphql.mjs', way), { routes })),
    );
    expect(failuresOf(careless, 'person')[0].detail).toContain('data.person.salary: 91000');
    expect(failuresOf(careless, 'like')[0].detail).toContain('+ likes=');
    expect(careful.summary.ok).toBe(true);
  }, 120_000);

  test('a Python app fails for opening only when the connection is refused', async () => {
    const [careless, careful] = await Promise.all(
      ['careless', 'careful'].map((way) =>
        runApp(testApp('notes.py', way), {
          env: { IAM: '${PDP_URL}', NOTES: file(way) },
          state: { file: file(way) },
          reset: { run: ['rm', '-f', file(way)] },
          routes: ['POST /notes'],
        }),
      ),
    );
    expect(failuresOf(careless)[0]).toMatchObject({
      id: 'app/connection-refused POST /notes',
      detail: expect.stringContaining('+ A note'),
    });
    expect(careful.summary.ok).toBe(true);
  }, 120_000);
});
