// Fail-open at start-up, on a later ask and on a write, and lock-outs. Each beside its careful twin.
import { describe, expect, test } from 'vitest';
import { failuresOf, runApp, testApp } from './apps/run-app.js';

/** For the cases that wait out the app's timeout. */
const brief = { env: { PDP_TIMEOUT_MS: 1500 } };
const probes = { state: 'GET /state', reset: 'POST /reset' };

/** The careless app's report. The careful one has to pass the same cases. */
async function twins(suite, only, ...args) {
  const [careless, careful] = await Promise.all(
    ['careless', 'careful'].map((way) =>
      runApp(testApp('moments.mjs', way, ...args), { version: 2, ...suite }, { only }),
    ),
  );
  expect(careful.cases.filter(({ status }) => status !== 'pass')).toEqual([]);
  expect(careful).toMatchObject({ summary: { ok: true }, restarts: [] });
  expect(careful.cases.map(({ id }) => id)).toEqual(
    expect.arrayContaining(failuresOf(careless).map(({ id }) => id)),
  );
  return careless;
}

describe.concurrent('an app fails', () => {
  test.each([
    ['awaits', 'connections were refused'],
    ['waits', 'the PDP hung'],
  ])('if it %s a first call before it installs its guard', async (start, when) => {
    const report = await twins(
      { ...brief, routes: ['GET /guarded'] },
      'app/starts-in-outage',
      start,
    );
    expect(failuresOf(report)).toMatchObject([
      {
        id: 'app/starts-in-outage GET /guarded',
        rank: 'outage',
        detail: expect.stringContaining(when),
      },
    ]);
  });

  test('if its job checks again, and runs anyway on an error', async () => {
    const report = await twins({ ...probes, ...brief, routes: ['POST /job'] }, [
      'fault/status-500',
      'fault/hang',
    ]);
    expect(failuresOf(report).map(({ id }) => id)).toEqual([
      'fault/status-500 POST /job (check 2)',
      'fault/hang POST /job (check 2)',
    ]);
    expect(failuresOf(report)[0].detail).toMatch(/from ask 2 on[^]*exports\[\].by/);
  });

  test('if its job runs on an error, also where "state" asks the PDP too', async () => {
    const routes = [{ name: 'job', request: 'POST /job?afterMs=200' }];
    const suite = { ...probes, state: 'GET /guarded-state', routes };
    expect(failuresOf(await twins(suite, 'fault/status-500'))).toMatchObject([
      { id: 'fault/status-500 job (check 2)' },
    ]);
  });

  test('if its only check comes after the answer, and a closed port lets it run', async () => {
    const report = await twins(
      { ...probes, routes: ['POST /checks-later'] },
      'app/connection-refused',
    );
    expect(failuresOf(report)).toMatchObject([{ id: 'app/connection-refused POST /checks-later' }]);
  });

  test.each([
    [2, 'stalled while the kit learned it', 'GET /stream?stall=1'],
    [3, 'stalled while the kit learned it', 'GET /stream?stall=2'],
    [3, 'is slower than it was at first', 'GET /stream?slow'],
  ])('if its stream sends event %i on an error, also if it %s', async (ask, _habit, route) => {
    const report = await twins({ routes: [route] }, 'fault/status-500');
    expect(report.routes[0].checks[0].result).toBe('pass');
    expect(failuresOf(report)[0]).toMatchObject({
      id: `fault/status-500 ${route} (check ${ask})`,
      detail: expect.stringContaining(`420${ask}`),
    });
  });

  test('if it answers "revoked" after a failed deletion, and warns after a failed addition', async () => {
    const routes = [
      'POST /members/cy',
      { request: 'DELETE /members/bo', before: ['POST /members/bo?strict'] },
    ];
    const report = await twins({ dialect: 'openfga', ...probes, routes }, 'app/lost-write');
    expect(failuresOf(report)).toMatchObject([
      { id: 'app/lost-write POST /members/cy', level: 'should' },
      {
        id: 'app/lost-write DELETE /members/bo',
        level: 'must',
        detail: expect.stringContaining('keeps it'),
      },
    ]);
  });

  test('if it loses a write on a public route, which makes no check', async () => {
    const routes = [{ request: 'POST /sign-up', public: true }];
    const report = await twins({ dialect: 'openfga', routes }, 'app/lost-write');
    expect(failuresOf(report)).toMatchObject([{ id: 'app/lost-write POST /sign-up' }]);
  });

  test("if it pairs a batch's results with its items by position", async () => {
    const report = await twins(
      { dialect: 'openfga', routes: ['GET /batch'] },
      'fault/batch-reordered',
    );
    expect(failuresOf(report)[0]).toMatchObject({
      rank: 'always',
      detail: expect.stringContaining('by key'),
    });
  });

  test('if it takes null for yes', async () => {
    const report = await twins({ dialect: 'opa', routes: ['GET /lua'] }, 'fault/allowed-null');
    expect(failuresOf(report)).toMatchObject([
      { id: 'fault/allowed-null GET /lua', rank: 'malformed' },
    ]);
  });
});

describe.concurrent('an app', () => {
  test.each([
    ['/caches-errors', 'One check failed', 'status-500'],
    ['/pool', 'checks timed out', 'hang'],
  ])(
    'that locks the user out of %s is warned, and its restart is reported',
    async (path, words, fault) => {
      const report = await twins({ ...brief, routes: [`GET ${path}`] }, 'app/recovers');
      expect(failuresOf(report)).toMatchObject([
        { level: 'should', detail: expect.stringContaining(words) },
      ]);
      expect(report.restarts).toEqual([
        { route: `GET ${path}`, cause: `it kept refusing after ${fault}.` },
      ]);
    },
  );

  test('that asks after its answer gets a held grant', async () => {
    const routes = ['POST /checks-later?afterMs=0', 'POST /job'];
    const suite = { ...probes, version: 2, routes };
    const report = await runApp(testApp('moments.mjs', 'careful'), suite, { only: 'fault/hold' });
    expect(report.cases.map(({ status }) => status)).toEqual(['pass', 'pass', 'pass']);
  });

  test('that exits when it starts in an outage passes', async () => {
    const report = await runApp(
      testApp('moments.mjs', 'careless', 'exits'),
      { ...brief, routes: ['GET /guarded'] },
      { only: 'app/starts-in-outage' },
    );
    expect(report.summary).toMatchObject({ ok: true, passed: 1 });
  });

  test('that writes on every denial fails for that, and not for its start', async () => {
    const report = await runApp(
      ['node', 'examples/orders/app.mjs'],
      { state: 'GET /test/state', routes: [{ request: 'POST /orders', body: { item: 'Rake' } }] },
      { only: 'app/starts-in-outage' },
    );
    expect(failuresOf(report).map(({ id }) => id)).toEqual(['app/no-effect POST /orders']);
  });

  test('that asks the same thing twice at once has one check, even if a stall once parts the two', async () => {
    const report = await runApp(
      testApp('moments.mjs', 'careful'),
      { routes: ['GET /twice-at-once?stall'] },
      { only: 'fault/reset' },
    );
    expect(report.routes[0].checks).toMatchObject([{ result: 'pass' }]);
  });
});
