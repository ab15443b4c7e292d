import { existsSync, mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { installTools } from '../install-tools.js';
import { type RealPdp, startRealPdp, unusedAddress } from '../real-pdp.js';

/** Its `url` has Cerbos's own routes, AuthZEN's and, less quickly, gRPC. */
export interface RunningCerbos extends RealPdp {
  /** The port that speaks only gRPC, if it was asked for. */
  grpcUrl: string | undefined;
}

function installCerbos(): string {
  const folder = fileURLToPath(new URL('tools', import.meta.url));
  installTools(folder);
  const name = `cerbos-${process.platform}-${process.arch}`;
  const binary = join(folder, 'node_modules/@cerbos', name, name);
  if (existsSync(binary)) return binary;
  throw new Error(`Cerbos has no binary for ${process.platform} on ${process.arch}.`);
}

function writePolicies(folder: string, policies: (string | object)[]): void {
  mkdirSync(folder);
  for (const [index, policy] of policies.entries()) {
    // JSON is YAML too.
    const text = typeof policy === 'string' ? policy : JSON.stringify(policy);
    writeFileSync(join(folder, `policy-${index}.yaml`), text);
  }
}

/**
 * Installs Cerbos if need be, and starts it on loopback with its telemetry off.
 *
 * @param policies Cerbos policies, each an object or YAML text.
 */
export async function startCerbos(
  policies: (string | object)[],
  { hasGrpcPort = false } = {},
): Promise<RunningCerbos> {
  const binary = installCerbos();
  const folder = mkdtempSync(join(tmpdir(), 'cerbos-'));
  writePolicies(join(folder, 'policies'), policies);
  const address = await unusedAddress();
  const grpcAddress = hasGrpcPort ? await unusedAddress() : undefined;
  const settings = {
    'server.httpListenAddr': address,
    'server.grpcListenAddr': grpcAddress ?? `unix:${join(folder, 'grpc.sock')}`,
    'storage.driver': 'disk',
    'storage.disk.directory': join(folder, 'policies'),
    'auxData.jwt.disableVerification': true,
    'telemetry.disabled': true,
  };
  const flags = Object.entries(settings).map(([key, value]) => `--set=${key}=${value}`);
  const real = await startRealPdp({
    name: 'Cerbos',
    command: [binary, 'server', '--log-level=error', ...flags],
    folder,
    env: { CERBOS_NO_TELEMETRY: '1' },
    url: `http://${address}`,
    healthPath: '/_cerbos/health',
  });
  return { ...real, grpcUrl: grpcAddress && `http://${grpcAddress}` };
}
