import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { atExit } from './at-exit.js';

/** Where Node, OpenSSL (and so Python, Ruby, PHP and Go), Python's requests and curl look. */
const VARIABLES = ['NODE_EXTRA_CA_CERTS', 'SSL_CERT_FILE', 'REQUESTS_CA_BUNDLE', 'CURL_CA_BUNDLE'];

const known = new Map<string, Record<string, string>>();

/**
 * The environment variables that make a child trust the emulator's certificate. Most of them replace
 * the usual authorities, so the file that they name holds those too. It goes when this process ends.
 */
export async function trustingEnvironment(certificate?: string): Promise<Record<string, string>> {
  if (certificate === undefined) return {};
  const { rootCertificates } = await import('node:tls');
  const made = known.get(certificate);
  if (made) return made;

  const ownFiles = new Set(VARIABLES.flatMap((name) => process.env[name] || []));
  const own = [...ownFiles].filter(existsSync).map((path) => readFileSync(path, 'utf8'));
  const folder = mkdtempSync(join(tmpdir(), 'pdpkit-trust-'));
  atExit(() => rmSync(folder, { recursive: true, force: true }));
  const bundle = join(folder, 'trusted.pem');
  writeFileSync(bundle, [certificate, ...own, ...rootCertificates, ''].join('\n'));
  const variables = Object.fromEntries(VARIABLES.map((name) => [name, bundle]));
  known.set(certificate, variables);
  return variables;
}
