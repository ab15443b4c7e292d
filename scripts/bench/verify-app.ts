import { freePort } from '#contracts/verify/app/workers/free-port.js';
import type * as Contracts from '../../server/src/contracts.js';
import { alternate, figure, ratio, target } from './report.js';

/** As users get it. The types come from the source, which needs no build. */
const BUILT = 'pdpkit/contracts';

export async function verifyingAnApp(): Promise<void> {
  const { verifyApp } = (await import(BUILT)) as typeof Contracts;
  const port = await freePort();
  const routes = Array.from(
    { length: 20 },
    (_, index) => `${index < 15 ? 'GET' : 'POST'} /${index + 1}`,
  );
  const start = performance.now();
  const report = await verifyApp({
    command: [process.execPath, 'scripts/bench/many-routes.js'],
    suite: {
      url: `http://127.0.0.1:${port}`,
      env: { PORT: port },
      headers: { 'X-User': 'ada' },
      stranger: { 'X-User': 'zed' },
      state: 'GET /state',
      reset: 'POST /reset',
      routes,
    },
  });
  const seconds = (performance.now() - start) / 1000;
  const checks = report.routes.flatMap((route) => route.checks).length;
  if (!report.summary.ok || checks !== 30)
    throw new Error('The careful app did not pass all 30 checks.');
  figure(`${report.summary.passed} cases`, [seconds], 's');
  target('seconds for the whole run', seconds, 'at most', 60);
}

/** Most of a real run is the wait for an SDK's timeout, which workers share out. */
export async function verifyingWithWorkers(): Promise<void> {
  const { verifyApp } = (await import(BUILT)) as typeof Contracts;
  const outcomes = new Set<string>();
  const [one, four] = await alternate([1, 4], 1, async (workers) => {
    const start = performance.now();
    const { cases } = await verifyApp({
      workers,
      command: [process.execPath, 'scripts/bench/many-routes.js'],
      suite: {
        version: 2,
        url: 'http://127.0.0.1:${PDP_APP_PORT}',
        env: { PORT: '${PDP_APP_PORT}', PDP_TIMEOUT_MS: 3000 },
        headers: { 'X-User': 'ada' },
        routes: Array.from({ length: 15 }, (_, index) => `GET /${index + 1}`),
      },
    });
    outcomes.add(cases.map(({ id, status }) => `${id} ${status}`).join());
    return (performance.now() - start) / 1000;
  });
  if (outcomes.size !== 1) throw new Error('Four workers reported other cases than one.');
  figure('one worker', one, 's');
  figure('four workers', four, 's');
  target("four workers' time, over one's", ratio(four, one), 'at most', 0.5);
}
