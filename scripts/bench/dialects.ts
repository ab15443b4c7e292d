// The other dialects against Laravel IAM's, and how a search grows.
import { request } from 'undici';
import { startCerbos } from '../cerbos/start-cerbos.js';
import {
  BATCH_SIZE,
  CERBOS_POLICY,
  plainPolicy,
  rulePolicy,
  WORKLOADS,
} from './dialect-workloads.js';
import { sustain, type Target } from './load.js';
import { alternate, figure, ratio, target } from './report.js';
import { emulator, type Server, serving, SMALL, withServers } from './servers.js';

export async function dialectRates(): Promise<void> {
  const [plain, rules] = [plainPolicy(), rulePolicy(BATCH_SIZE)];
  const rivals = [
    { ...serving('AuthZEN, through a CEL rule', rules), requests: WORKLOADS.authzen() },
    { ...serving('OPA', plain), requests: WORKLOADS.opa() },
    { ...serving('OpenFGA', plain), requests: WORKLOADS.openfga() },
    { ...serving('Cerbos', plain), requests: WORKLOADS.cerbos() },
  ];
  const batches = {
    ...serving(`AuthZEN, in batches of ${BATCH_SIZE}`, rules),
    requests: WORKLOADS.batches(),
  };
  const cerbos = await startCerbos([CERBOS_POLICY]);
  const port = Number(new URL(cerbos.url).port);
  const peer: Target = { name: 'the real Cerbos', port, size: SMALL, requests: WORKLOADS.cerbos() };

  await withServers(
    [{ ...emulator(), name: 'Laravel IAM' }, batches, ...rivals],
    async (servers) => {
      const targets = [peer, ...servers];
      for (const each of targets) await sustain(each, 4);
      const samples = await alternate(targets, 15, async (each) => {
        const { perSecond } = await sustain(each, 1);
        return each.name === batches.name ? perSecond * BATCH_SIZE : perSecond;
      });
      targets.forEach(({ name }, index) => figure(name, samples[index], 'a second'));
      const [real, laravel, batched, ...others] = samples;
      for (const [index, { name }] of rivals.entries()) {
        target(`${name} against Laravel IAM`, ratio(others[index], laravel), 'at least', 0.85);
      }
      target('batches against Laravel IAM', ratio(batched, laravel), 'at least', 5);
      figure("the real Cerbos against the emulator's", [ratio(real, others.at(-1))]);
    },
  ).finally(() => cerbos.stop());
}

/** A clerk owns one item in ten, and every item is evaluated. */
async function timeSearch({ port }: Server): Promise<number> {
  const search = {
    subject: { type: 'user', id: 'u1' },
    action: { name: 'item.edit' },
    resource: { type: 'item' },
  };
  const began = performance.now();
  const { statusCode, body } = await request(`http://127.0.0.1:${port}/access/v1/search/resource`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(search),
  });
  const text = await body.text();
  if (statusCode !== 200) throw new Error(`The search failed: ${text}`);
  return performance.now() - began;
}

export async function searchGrowth(): Promise<void> {
  const contenders = [5000, 50_000].map((items) =>
    serving(`${items.toLocaleString('en')} entities`, rulePolicy(items)),
  );
  await withServers(contenders, async (servers) => {
    await alternate(servers, 5, timeSearch);
    const samples = await alternate(servers, 21, timeSearch);
    servers.forEach(({ name }, index) => figure(name, samples[index], 'ms'));
    target('time for ten times the entities', ratio(samples[1], samples[0]), 'at most', 12);
  });
}
