import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type RealPdp, startRealPdp, unusedAddress } from '../real-pdp.js';

const VERSION = '1.17';

/** The one on the PATH if it is that version, and otherwise conda-forge's. */
function installOpa(): string {
  const found = spawnSync('opa', ['version'], { encoding: 'utf8' });
  if (found.stdout?.startsWith(`Version: ${VERSION}.`)) return 'opa';
  const prefix = fileURLToPath(
    new URL(`../../node_modules/.cache/opa-${VERSION}`, import.meta.url),
  );
  const binary = join(prefix, 'bin/opa');
  if (existsSync(binary)) return binary;
  const from = ['--override-channels', '--channel', 'conda-forge'];
  const { status, stderr, error } = spawnSync(
    'micromamba',
    ['create', '--yes', '--quiet', '--prefix', prefix, ...from, `opa=${VERSION}`],
    { encoding: 'utf8' },
  );
  if (status === 0) return binary;
  const advice = `Put OPA ${VERSION} or micromamba on the PATH.`;
  throw new Error(`OPA could not be installed. ${advice}\n${error?.message ?? stderr}`);
}

/** Installs OPA if need be, and starts it on loopback with its version check, and so its telemetry, off. */
export async function startOpa(modules: string[]): Promise<RealPdp> {
  const binary = installOpa();
  const folder = mkdtempSync(join(tmpdir(), 'opa-'));
  for (const [index, rego] of modules.entries()) writeFileSync(join(folder, `${index}.rego`), rego);
  const address = await unusedAddress();
  const flags = ['--server', `--addr=${address}`, '--skip-version-check', '--log-level=error'];
  return startRealPdp({
    name: 'OPA',
    command: [binary, 'run', ...flags, '.'],
    folder,
    url: `http://${address}`,
    healthPath: '/health',
  });
}
