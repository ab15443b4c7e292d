import { verifyApp } from '../../../server/src/contracts.js';
import { freePort } from '../rig.js';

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
export async function runApp(command, suite, options = {}) {
  const port = await freePort();
  return verifyApp({
    command,
    only: SOME_CASES,
    ...options,
    suite: {
      url: `http://127.0.0.1:${port}`,
      headers: { 'X-User': 'ada' },
      ...suite,
      env: { PORT: port, ...suite.env },
    },
  });
}

export const failuresOf = ({ cases }, route = '') =>
  cases.filter(
    ({ id, status }) => status === 'fail' && id.replace(/ \(check \d+\)$/, '').endsWith(route),
  );
