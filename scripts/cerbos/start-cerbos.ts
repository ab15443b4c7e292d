// The real Cerbos server, to hold the emulator's dialects and the kit's checks against.
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { startProcessGroup } from '#contracts/processes/process-group.js';
import { installTools } from '../install-tools.js';

export interface RunningCerbos {
  /** The root of its HTTP API: Cerbos's own routes and AuthZEN's. */
  url: string;
  pid: number;
  stop(): Promise<void>;
}

const START_MS = 60_000;

function installCerbos(): string {
  const folder = fileURLToPath(new URL('tools', import.meta.url));
  installTools(folder);
  const name = `cerbos-${process.platform}-${process.arch}`;
  const binary = join(folder, 'node_modules/@cerbos', name, name);
  if (existsSync(binary)) return binary;
  throw new Error(`Cerbos has no binary for ${process.platform} on ${process.arch}.`);
}

/** Cerbos does not say which port it took, so it cannot be given port 0. */
async function unusedPort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

function writePolicies(folder: string, policies: (string | object)[]): void {
  mkdirSync(folder);
  for (const [index, policy] of policies.entries()) {
    // JSON is YAML too.
    const text = typeof policy === 'string' ? policy : JSON.stringify(policy);
    writeFileSync(join(folder, `policy-${index}.yaml`), text);
  }
}

async function isServing(url: string): Promise<boolean> {
  try {
    const response = await fetch(`${url}/_cerbos/health`, { signal: AbortSignal.timeout(2000) });
    return (await response.text()).includes('"SERVING"');
  } catch {
    return false;
  }
}

/**
 * Installs Cerbos if need be, and starts it on loopback with its telemetry off.
 *
 * @param policies Cerbos policies, each an object or YAML text.
 */
export async function startCerbos(policies: (string | object)[]): Promise<RunningCerbos> {
  const binary = installCerbos();
  const folder = mkdtempSync(join(tmpdir(), 'cerbos-'));
  writePolicies(join(folder, 'policies'), policies);
  const address = `127.0.0.1:${await unusedPort()}`;
  const settings = {
    'server.httpListenAddr': address,
    'server.grpcListenAddr': `unix:${join(folder, 'grpc.sock')}`,
    'storage.driver': 'disk',
    'storage.disk.directory': join(folder, 'policies'),
    'telemetry.disabled': true,
  };
  const flags = Object.entries(settings).map(([key, value]) => `--set=${key}=${value}`);
  const group = await startProcessGroup([binary, 'server', '--log-level=error', ...flags], {
    cwd: folder,
    env: { ...process.env, CERBOS_NO_TELEMETRY: '1' },
  });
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

  const url = `http://${address}`;
  const deadline = performance.now() + START_MS;
  while (!(await isServing(url))) {
    if (hasEnded || performance.now() > deadline) {
      await stop();
      throw new Error(`Cerbos did not start:\n${output}`);
    }
    await sleep(20);
  }
  return { url, pid: Number(group.child.pid), stop };
}
