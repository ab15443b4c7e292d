// The two kinds of load: wrk for a rate, and one burst of requests for a tail latency.
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { promisify } from 'node:util';
import type { Server } from './servers.js';
import { queryAt, requestText, scratchFile } from './workload.js';

const QUERIES = 20_000;
const scripts = new Map<string, string>();

/** A server under load. Without `requests`, it gets Laravel IAM checks for a policy of its size. */
export interface Target extends Pick<Server, 'name' | 'port' | 'size'> {
  requests?: string[];
}

function scriptFor({ name, size, requests: given }: Target): string {
  const known = scripts.get(name);
  if (known) return known;
  const texts = given ?? Array.from({ length: QUERIES }, (_, n) => requestText(queryAt(n, size)));
  const requests = texts.map((text) => JSON.stringify(text));
  const script = scratchFile(
    `load-${scripts.size}.lua`,
    `local requests, n = {${requests.join(',\n')}}, 0
function request() n = n % #requests + 1; return requests[n] end
function done(s) print(string.format("RESULT %d %d %d", s.requests, s.duration, s.errors.status)) end`,
  );
  scripts.set(name, script);
  return script;
}

/** Keeps 32 connections busy with varied queries. */
export async function sustain(
  server: Target,
  seconds: number,
): Promise<{ requests: number; perSecond: number }> {
  const args = [
    '-t1',
    '-c32',
    `-d${seconds}s`,
    '-s',
    scriptFor(server),
    `http://127.0.0.1:${server.port}`,
  ];
  const { stdout } = await promisify(execFile)('wrk', args);
  const [requests = 0, microseconds = 0, refused] =
    /RESULT (.*)/.exec(stdout)?.[1]?.split(' ').map(Number) ?? [];
  if (refused !== 0 || requests === 0)
    throw new Error(`${server.name} did not answer with 200s:\n${stdout}`);
  return { requests, perSecond: (requests * 1e6) / microseconds };
}

/** Opens `count` connections, sends one request on each at once, and gives how long each took. */
export async function burst(server: Server, count: number): Promise<number[]> {
  const sockets = Array.from({ length: count }, () => connect(server.port, '127.0.0.1'));
  try {
    await Promise.all(sockets.map((socket) => once(socket, 'connect')));
    return await Promise.all(
      sockets.map(async (socket, n) => {
        const sent = performance.now();
        socket.write(requestText(queryAt(n, server.size)));
        const [packet] = await once(socket, 'data');
        if (!String(packet).startsWith('HTTP/1.1 200'))
          throw new Error(`${server.name}: ${packet}`);
        return performance.now() - sent;
      }),
    );
  } finally {
    for (const socket of sockets) socket.destroy();
  }
}
