// A miss and a false alarm cost the same, so every mistake is tested beside its corrected twin.
import { beforeAll, describe, expect, test } from 'vitest';
import { failuresOf, runApp, SOME_CASES, testApp } from './apps/run-app.js';
import { casesAbout, MISTAKES, policy, probesFor, under, UNUSUAL } from './apps/twins.js';
import { scratch } from './rig.js';

function express(prefix, requests, only) {
  const routes = requests.map((request) => ({
    request: under(prefix, request),
    ...probesFor(request),
    ...(request.includes('any-of') && { anyOf: ['doc.own', 'doc.admin'] }),
    ...(request.includes('advisory') && { advisory: ['banner.*'] }),
  }));
  const suite = { policy, routes, stranger: { 'X-User': 'zed' } };
  return runApp(testApp('express.mjs'), suite, { only });
}

describe('on Express', () => {
  const reports = {};
  beforeAll(async () => {
    const routes = MISTAKES.map(([route]) => route);
    [reports.careless, reports.careful, reports.unusual] = await Promise.all([
      // A mistake needs only its own case, but a correct route has to pass one of each sort.
      express('careless', routes, [
        ...routes.flatMap((route) => casesAbout(route, under('careless', route))),
        ...SOME_CASES.map((name) => `${name} GET /careless/opens-on-error`),
      ]),
      express('careful', routes, [...SOME_CASES, 'app/long-outage GET /careful/breaker']),
      express(
        'unusual',
        UNUSUAL.map(([, route]) => route),
        SOME_CASES,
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
