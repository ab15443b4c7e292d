// Starts the servers that are compared, each as its own process on loopback.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { startProcessGroup } from '#contracts/processes/process-group.js';
import { freePort } from '#contracts/verify/app/workers/free-port.js';
import { policyFile, queryAt, requestText, STUB } from './workload.js';

export interface Contender {
  name: string;
  /** How many grants its queries are made for. */
  size: number;
  command(port: string): string[];
  env?: Record<string, string>;
}

export interface Server extends Contender {
  port: number;
  pid: number;
  /** From the start of the process to the first verdict. */
  startMs: number;
  residentMb(): number;
  stop(): Promise<void>;
}

export const SMALL = 20;

export function bareFastify(delayMs = 0): Contender {
  return {
    name: 'bare Fastify',
    size: SMALL,
    command: () => [process.execPath, 'scripts/bench/bare-fastify.js'],
    env: { VERDICT: JSON.stringify(STUB), DELAY_MS: String(delayMs) },
  };
}

/** The emulator with a policy file of the caller's. */
export function serving(name: string, policy: string): Contender {
  const serve = [process.execPath, 'dist/cli/main.js', 'serve', policy, '--quiet'];
  return { name, size: SMALL, command: (port) => [...serve, '--port', port] };
}

export function emulator(size = SMALL, ...flags: string[]): Contender {
  const name = size === SMALL ? 'pdpkit' : `pdpkit, ${size.toLocaleString('en')} grants and tuples`;
  const { command } = serving(name, policyFile(size));
  return { name, size, command: (port) => [...command(port), ...flags] };
}

async function answers(port: number): Promise<boolean> {
  const socket = connect(port, '127.0.0.1');
  try {
    socket.write(requestText(queryAt(0, SMALL)));
    const [packet] = await once(socket, 'data', { signal: AbortSignal.timeout(10_000) });
    return String(packet).startsWith('HTTP/1.1 200');
  } catch {
    return false;
  } finally {
    socket.destroy();
  }
}

export async function start(contender: Contender): Promise<Server> {
  const port = await freePort();
  const env = { ...process.env, ...contender.env, PORT: String(port) };
  const began = performance.now();
  const { child, stop } = await startProcessGroup(contender.command(String(port)), {
    env,
    stdio: 'ignore',
  });
  while (!(await answers(port))) {
    if (child.exitCode !== null || performance.now() - began > 60_000) {
      throw new Error(
        `${contender.name} did not start: ${contender.command(String(port)).join(' ')}`,
      );
    }
    await sleep(3);
  }
  return {
    ...contender,
    port,
    pid: Number(child.pid),
    startMs: performance.now() - began,
    residentMb: () => Number(execFileSync('ps', ['-o', 'rss=', '-p', String(child.pid)])) / 1024,
    stop,
  };
}

/** Runs `use` with the contenders up, and stops them afterwards. */
export async function withServers<T>(
  contenders: Contender[],
  use: (servers: Server[]) => Promise<T>,
): Promise<T> {
  const servers: Server[] = [];
  try {
    for (const contender of contenders) servers.push(await start(contender));
    return await use(servers);
  } finally {
    await Promise.all(servers.map((server) => server.stop()));
  }
}
