// Cerbos over gRPC: the emulator against the real server's own gRPC port.
import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { fromJson, toBinary } from '@bufbuild/protobuf';
import { CheckResourcesRequestSchema } from '@cerbos/api/cerbos/request/v1/request_pb';
import { GRPC } from '@cerbos/grpc';
import { framed } from '../../server/src/wire/grpc-wire.js';
import { startCerbos } from '../cerbos/start-cerbos.js';
import { CERBOS_POLICY, plainPolicy } from './dialect-workloads.js';
import { alternate, figure, ratio, target } from './report.js';
import { serving, withServers } from './servers.js';
import { scratchFile } from './workload.js';

/** Granted by both, through a condition in the real server's policy. Neither keeps verdicts. */
const CHECK = {
  requestId: 'r1',
  principal: { id: 'u0', roles: ['clerk'] },
  resources: [
    { actions: ['order.refund'], resource: { kind: 'item', id: '1', attr: { amount: 120 } } },
  ],
};

/** h2load does not read gRPC's status, so the official client tries the call first. */
async function demandGrant(url: string): Promise<void> {
  const client = new GRPC(new URL(url).host, { tls: false });
  const { results } = await client.checkResources(CHECK).finally(() => client.close());
  if (!results[0]?.isAllowed('order.refund')) throw new Error(`${url} did not grant the check.`);
}

/** Keeps 32 calls in flight on 4 connections, and gives their rate. */
async function sustain(url: string, message: string, seconds: number): Promise<number> {
  const { stdout } = await promisify(execFile)('h2load', [
    ...['-c4', '-m8', `-D${seconds}`, `-d${message}`],
    ...['-H', 'content-type: application/grpc', '-H', 'te: trailers'],
    `${url}/cerbos.svc.v1.CerbosService/CheckResources`,
  ]);
  const [, rate] = /([\d.]+) req\/s[^]* 0 failed/.exec(stdout) ?? [];
  if (!Number(rate)) throw new Error(`${url} did not answer every call:\n${stdout}`);
  return Number(rate);
}

/** The processor time that a process has used, from Linux's count of hundredths of a second. */
function busySeconds(pid: number): number {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8')
    .replace(/^.*\) /s, '')
    .split(' ');
  return (Number(fields[11]) + Number(fields[12])) / 100;
}

export async function grpcRates(): Promise<void> {
  const schema = CheckResourcesRequestSchema;
  const message = scratchFile('check.grpc', framed(toBinary(schema, fromJson(schema, CHECK))));
  const cerbos = await startCerbos([CERBOS_POLICY], { hasGrpcPort: true });
  await withServers([serving('pdpkit', plainPolicy())], async ([own]) => {
    const servers = [
      { url: `http://127.0.0.1:${own?.port}`, pid: own?.pid ?? 0, perCore: [] as number[] },
      { url: cerbos.grpcUrl ?? '', pid: cerbos.pid, perCore: [] as number[] },
    ];
    for (const { url } of servers) {
      await demandGrant(url);
      await sustain(url, message, 4);
    }
    const [ours, theirs] = await alternate(servers, 11, async ({ url, pid, perCore }) => {
      const before = busySeconds(pid);
      const rate = await sustain(url, message, 1);
      perCore.push(rate / (busySeconds(pid) - before));
      return rate;
    });
    figure('pdpkit', ours, 'a second');
    figure('the real Cerbos', theirs, 'a second');
    target('against the real Cerbos', ratio(ours, theirs), 'at least', 2);
    // Cerbos uses every core, and the emulator one.
    figure('the same, for each core used', [ratio(servers[0]?.perCore, servers[1]?.perCore)]);
  }).finally(() => cerbos.stop());
}
