import { execFile } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { connectPdp } from '#contracts/control/client.js';
import { percentiles } from '../../server/src/sandbox/tally.js';
import { dialectRates, searchGrowth } from './dialects.js';
import { grpcRates } from './grpc.js';
import { burst, sustain } from './load.js';
import { mocks } from './mocks.js';
import { alternate, figure, median, ratio, target } from './report.js';
import { bareFastify, emulator, type Server, start, withServers } from './servers.js';
import { verifyingAnApp, verifyingWithWorkers } from './verify-app.js';
import { verifyingAPage } from './verify-pages.js';
import { policyFile } from './workload.js';

const LARGE = 100_000;

async function rate(): Promise<void> {
  const contenders = [bareFastify(), emulator(), emulator(LARGE), ...mocks()];
  await withServers(contenders, async (servers) => {
    // The JVM takes far longer than Node to reach its full speed.
    for (const server of servers) await sustain(server, server.name === 'WireMock' ? 60 : 5);
    const samples = await alternate(
      servers,
      31,
      async (server) => (await sustain(server, 1)).perSecond,
    );
    servers.forEach(({ name }, index) => figure(name, samples[index], 'a second'));
    const [bare, small, large, ...others] = samples;
    const [fastest] = others.sort((a, b) => median(b) - median(a));
    target('against bare Fastify', ratio(small, bare), 'at least', 0.9);
    target('against the fastest mock', ratio(small, fastest), 'at least', 4);
    target('the large policy against the small', ratio(large, small), 'at least', 0.9);
  });
}

async function startUp(): Promise<void> {
  const uncached = {
    name: 'pdpkit, with no compile cache',
    env: { NODE_DISABLE_COMPILE_CACHE: '1' },
  };
  const contenders = [bareFastify(), emulator(), { ...emulator(), ...uncached }, ...mocks()];
  const samples = await alternate(contenders, 31, async (contender) => {
    const { startMs, stop } = await start(contender);
    await stop();
    return startMs;
  });
  const [, own = NaN] = contenders.map(({ name }, index) => figure(name, samples[index], 'ms'));
  target('against bare Fastify', ratio(samples[1], samples[0]), 'at most', 1);
  target('the same, with no compile cache', ratio(samples[2], samples[0]), 'at most', 1);

  await withServers([emulator()], async (servers) => {
    const [times] = await alternate(servers, 500, async ({ port }) => {
      const pdp = connectPdp(`http://127.0.0.1:${port}`);
      const began = performance.now();
      await pdp.createSandbox();
      return performance.now() - began;
    });
    target(
      'a sandbox against a process',
      figure('a new sandbox, over HTTP', times, 'ms') / own,
      'at most',
      0.01,
    );
  });
}

async function memory(): Promise<void> {
  await withServers([bareFastify(), emulator()], async (servers) => {
    const results: { early: number; end: number }[] = [];
    for (const server of servers) {
      const readings: number[] = [];
      for (let served = 0; served < 1_000_000;) {
        served += (await sustain(server, 2)).requests;
        if (served >= 250_000) readings.push(server.residentMb());
      }
      const early = figure(`${server.name}, after 250,000`, readings.slice(0, 3), 'MB');
      results.push({
        early,
        end: figure(`${server.name}, after 1,000,000`, readings.slice(-3), 'MB'),
      });
    }
    const [bare, own] = results;
    if (!bare || !own) return;
    target('against bare Fastify', own.end / bare.end, 'at most', 1.5);
    target('flat: the end against the first quarter', own.end / own.early, 'at most', 1.1);
  });
}

async function loading(): Promise<void> {
  const reportPeak =
    'data:text/javascript,process.on("exit",()=>console.error(process.resourceUsage().maxRSS))';
  const policies = [2, LARGE / 10, LARGE].map((size) => ({
    size,
    path: policyFile(size),
    peaks: [] as number[],
  }));
  const times = await alternate(policies, 5, async ({ path, peaks }) => {
    const args = [
      '--import',
      reportPeak,
      'dist/cli/main.js',
      'check',
      'user:u0',
      'shop:item.view',
      '--policy',
      path,
    ];
    const began = performance.now();
    peaks.push(Number((await promisify(execFile)(process.execPath, args)).stderr) / 1024);
    return performance.now() - began;
  });
  for (const [what, unit, [base = [], ...samples]] of [
    ['time', 'ms', times],
    ['peak memory', 'MB', policies.map(({ peaks }) => peaks)],
  ] as const) {
    // Less what a run with next to no policy takes, which would flatter the ratio.
    const [small = NaN, large = NaN] = samples.map((values, index) =>
      figure(
        `${what}, ${policies[index + 1]?.size.toLocaleString('en')} grants and tuples`,
        values.map((value) => value - median(base)),
        unit,
      ),
    );
    target(`${what} for ten times the policy`, large / small, 'at most', 12);
  }
}

async function p99(server: Server): Promise<number> {
  // Lets the other server finish closing the connections of its turn.
  await sleep(300);
  return percentiles(await burst(server, 2000)).p99;
}

async function delays(): Promise<void> {
  await withServers(
    [bareFastify(200), emulator(undefined, '--latency', '200ms')],
    async (servers) => {
      await alternate(servers, 5, p99);
      const samples = await alternate(servers, 21, p99);
      servers.forEach(({ name }, index) => figure(name, samples[index], 'ms'));
      target('against bare Fastify with a timer', ratio(samples[1], samples[0]), 'at most', 1.2);
    },
  );
}

export const MEASURES: Record<string, { title: string; run(): Promise<void> }> = {
  rate: { title: 'Decisions a second', run: rate },
  dialects: { title: 'Decisions a second in each dialect', run: dialectRates },
  grpc: { title: 'Cerbos checks a second over gRPC', run: grpcRates },
  search: { title: 'An AuthZEN search', run: searchGrowth },
  start: { title: 'Process start to first verdict', run: startUp },
  memory: { title: 'Resident memory', run: memory },
  load: { title: 'Loading a policy', run: loading },
  app: { title: 'verify app: 20 routes, 30 checks, a 500 ms PDP timeout', run: verifyingAnApp },
  workers: {
    title: 'verify app: 15 routes, 22 checks, a 3 s PDP timeout',
    run: verifyingWithWorkers,
  },
  page: { title: 'verify app: a page with one check', run: verifyingAPage },
  delay: {
    title: '99th percentile of 2,000 requests at once, each delayed by 200 ms',
    run: delays,
  },
};
