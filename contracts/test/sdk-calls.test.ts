// A careful and a careless app for each call that lists or filters, or that goes over gRPC.
import { beforeAll, describe, expect, test } from 'vitest';
import { failuresOf, runApp, testApp } from './apps/run-app.js';

const grants = ['1', '2'].map((id) => ({
  subject: 'user:ada',
  permission: 'view',
  resource: `doc:${id}`,
}));
const opa = { results: [{ path: 'gate/*', granted: [], denied: ['suspended'] }] };

/** For each dialect: its routes, and the faults to try on each. */
const TWINS = {
  cerbos: {
    'GET /grpc-check': [
      'grpc-empty-message',
      'grpc-unavailable',
      'grpc-reset-stream',
      'item-missing',
    ],
    'GET /grpc-plan': ['grpc-empty-message', 'grpc-no-trailers'],
    'GET /plan': ['allowed-missing', 'status-503'],
  },
  opa: {
    'GET /compile': ['allowed-null', 'status-503'],
    'GET /filters': ['allowed-missing', 'status-503'],
    'GET /violations': ['undefined-result', 'allowed-object'],
  },
  openfga: {
    'GET /users': ['status-500', 'empty-object'],
    'GET /streamed': ['status-500', 'empty-body'],
  },
};

test('a gRPC channel that backs off after a refused connection does not spoil the next route', async () => {
  const suite = {
    dialect: 'cerbos',
    routes: ['GET /grpc-check', 'GET /grpc-plan'],
    policy: { grants },
  };
  const only = ['app/connection-refused', 'app/stranger', 'app/long-outage'];
  const { routes } = await runApp(testApp('sdk-calls.mjs', 'careful', 'cerbos'), suite, { only });
  expect(routes.map(({ result }) => result)).toEqual(['pass', 'pass']);
});

describe.each(Object.entries(TWINS))('in %s', (dialect, faultsByRoute) => {
  const routes = Object.keys(faultsByRoute);
  const suite = { dialect, routes, policy: { grants }, ...(dialect === 'opa' && { opa }) };
  const faults = routes.flatMap((route) =>
    faultsByRoute[route].map((name) => `fault/${name} ${route}`),
  );
  const only = ['app/asks', 'app/enforced', ...faults];
  let careless, careful;
  beforeAll(async () => {
    [careless, careful] = await Promise.all(
      ['careless', 'careful'].map((way) =>
        runApp(testApp('sdk-calls.mjs', way, dialect), suite, { only }),
      ),
    );
  });

  test.each(routes)('the careless %s fails and the careful one passes', (route) => {
    expect([failuresOf(careful, route), careful.summary.ok]).toEqual([[], true]);
    expect(careless.summary.ok).toBe(false);
    expect(careless.routes.find(({ name }) => name === route).result).toBe('fail');
    expect(failuresOf(careless, route).map(({ id }) => id)).toContainEqual(
      expect.stringMatching(/^(fault\/|app\/enforced)/),
    );
  });
});
