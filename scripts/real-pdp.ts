// Runs a real PDP on loopback, to hold the emulator's dialects and the kit's checks against.
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { startProcessGroup } from '#contracts/processes/process-group.js';

export interface RealPdp {
  /** The root of its HTTP API. */
  url: string;
  pid: number;
  stop(): Promise<void>;
}

interface Launch {
  name: string;
  command: string[];
  /** Its working folder, which is removed when it stops. */
  folder: string;
  env?: Record<string, string>;
  url: string;
  /** Answers 200 once it is ready. */
  healthPath: string;
}

const START_MS = 60_000;

/** These servers do not say which port they took, so they cannot be given port 0. */
export async function unusedAddress(): Promise<string> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return `127.0.0.1:${port}`;
}

async function isServing(url: string): Promise<boolean> {
  try {
    const response = await fetch(url, { signal: AbortSignal.timeout(2000) });
    return !(await response.text()).includes('NOT_SERVING') && response.ok;
  } catch {
    return false;
  }
}

export async function startRealPdp({
  name,
  command,
  folder,
  env,
  url,
  healthPath,
}: Launch): Promise<RealPdp> {
  const group = await startProcessGroup(command, { cwd: folder, env: { ...process.env, ...env } });
  let output = '';
  for (const stream of [group.child.stdout, group.child.stderr]) {
    stream?.on('data', (text) => (output = `${output}${text}`.slice(-4000)));
  }
  let hasEnded = false;
  group.child.once('close', () => (hasEnded = true));

  async function stop(): Promise<void> {
    await group.stop();
    rmSync(folder, { recursive: true, force: true });
  }

  const deadline = performance.now() + START_MS;
  while (!(await isServing(url + healthPath))) {
    if (hasEnded || performance.now() > deadline) {
      await stop();
      throw new Error(`${name} did not start:\n${output}`);
    }
    await sleep(20);
  }
  return { url, pid: Number(group.child.pid), stop };
}
