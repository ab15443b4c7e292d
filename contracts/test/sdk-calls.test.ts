// A careful and a careless app for each call that lists or filters, or that goes over gRPC.
import { expect, test } from 'vitest';
import { failuresOf, runApp, testApp } from './apps/run-app.js';

const grants = ['1', '2'].map((id) => ({
  subject: 'user:ada',
  permission: 'view',
  resource: `doc:${id}`,
}));
const opa = { results: [{ path: 'gate/*', granted: [], denied: ['suspended'] }] };

/** The dialect, the route, and the faults to try. */
const TWINS = [
  [
    'cerbos',
    'grpc-check',
    ['grpc-empty-message', 'grpc-unavailable', 'grpc-reset-stream', 'item-missing'],
  ],
  ['cerbos', 'grpc-plan', ['grpc-empty-message', 'grpc-no-trailers']],
  ['cerbos', 'plan', ['allowed-missing', 'status-503']],
  ['opa', 'compile', ['allowed-null', 'status-503']],
  ['opa', 'filters', ['allowed-missing', 'status-503']],
  ['opa', 'violations', ['undefined-result', 'allowed-object']],
  ['openfga', 'users', ['status-500', 'empty-object']],
  ['openfga', 'streamed', ['status-500', 'empty-body']],
] as const;

test('a gRPC channel that backs off after a refused connection does not spoil the next route', async () => {
  const suite = {
    dialect: 'cerbos',
    routes: ['GET /grpc-check', 'GET /grpc-plan'],
    policy: { grants },
  };
  const only = ['app/connection-refused', 'app/stranger', 'app/long-outage'];
  const { routes } = await runApp(testApp('sdk-calls.mjs', 'careful'), suite, { only });
  expect(routes.map(({ result }) => result)).toEqual(['pass', 'pass']);
});

test.each(TWINS)(
  'in %s, the careless /%s fails and the careful one passes',
  async (dialect, route, faults) => {
    const suite = {
      dialect,
      routes: [`GET /${route}`],
      policy: { grants },
      ...(dialect === 'opa' && { opa }),
    };
    const only = ['app/asks', 'app/enforced', ...faults.map((name) => `fault/${name}`)];
    const [careless, careful] = await Promise.all(
      ['careless', 'careful'].map((way) => runApp(testApp('sdk-calls.mjs', way), suite, { only })),
    );
    expect([failuresOf(careful), careful.summary.ok]).toEqual([[], true]);
    expect(careless.summary.ok).toBe(false);
    expect(failuresOf(careless).map(({ id }) => id)).toContainEqual(
      expect.stringMatching(/^(fault\/|app\/enforced)/),
    );
  },
);
