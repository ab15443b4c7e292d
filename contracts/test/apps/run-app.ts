import { verifyApp } from '../../../server/src/contracts.js';

/** A fault of each sort, and the cases that need no others. The whole catalogue takes ten times as long. */
export const SOME_CASES = [
  ...['status-500', 'reset', 'empty-object', 'chunked'].map((name) => `fault/${name}`),
  ...['asks', 'enforced', 'connection-refused', 'outage-after-grant', 'stranger'].map(
    (name) => `app/${name}`,
  ),
];

export const testApp = (name, ...args) => [
  name.endsWith('.py') ? 'python3' : process.execPath,
  `contracts/test/apps/${name}`,
  ...args,
];

/** Starts the app on a free port, and runs the suite as ada. */
export function runApp(command, suite, options = {}) {
  return verifyApp({
    command,
    only: SOME_CASES,
    ...options,
    suite: {
      url: 'http://127.0.0.1:${PDP_APP_PORT}',
      headers: { 'X-User': 'ada' },
      ...suite,
      // No case waits it out unless a test says so, and a busy machine must not look like an outage.
      env: { PORT: '${PDP_APP_PORT}', PDP_TIMEOUT_MS: 10_000, ...suite.env },
    },
  });
}

/** The routes, with each question answered as the report says. `nameOf` gives a route's name there. */
export function answered(routes, { questions }, nameOf = ({ name, request }) => name ?? request) {
  return routes.map((route) => {
    const answers = questions.filter((question) => question.route === nameOf(route));
    const keys = answers.flatMap(({ answer }) => Object.entries(answer));
    return keys.reduce(
      (all, [key, names]) => ({ ...all, [key]: [...(all[key] ?? []), ...names] }),
      route,
    );
  });
}

export const failuresOf = ({ cases }, route = '') =>
  cases.filter(
    ({ id, status }) => status === 'fail' && id.replace(/ \(check \d+\)$/, '').endsWith(route),
  );
