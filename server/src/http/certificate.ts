// The key and certificate of `--tls DIR`.
import { createPrivateKey, X509Certificate } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, linkSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, InputError, messageOf } from '#contracts/errors/input-error.js';
import { printable } from '#contracts/text/printable.js';
import { readText } from '#contracts/documents/read-text.js';

export interface KeyPair {
  cert: string;
  key: string;
}

const DAY_MS = 86_400_000;
/** Apple's systems refuse a server certificate that lasts more than 825 days. */
const LIFETIME_MS = 800 * DAY_MS;
const DNS_NAME = 2;
const IP_ADDRESS = 7;
const WAITS_FOR_ANOTHER = 20;

async function generate(): Promise<KeyPair> {
  // Bundled, a CommonJS package has only a default export.
  const { default: selfsigned } = await import('selfsigned');
  const made = await selfsigned.generate([{ name: 'commonName', value: 'pdpkit development' }], {
    keyType: 'ec',
    algorithm: 'sha256',
    notBeforeDate: new Date(Date.now() - DAY_MS),
    notAfterDate: new Date(Date.now() + LIFETIME_MS),
    extensions: [
      // Not an authority, so that trusting it vouches for no other name.
      { name: 'basicConstraints', cA: false, critical: true },
      { name: 'extKeyUsage', serverAuth: true },
      {
        name: 'subjectAltName',
        altNames: [
          { type: DNS_NAME, value: 'localhost' },
          { type: IP_ADDRESS, ip: '127.0.0.1' },
          { type: IP_ADDRESS, ip: '::1' },
        ],
      },
    ],
  });
  return { cert: made.cert, key: made.private };
}

/** Several emulators may start at once. Only one can link its key, and that one adds its certificate. */
async function createPair(folder: string): Promise<void> {
  const { cert, key } = await generate();
  let draft: string | undefined;
  try {
    mkdirSync(folder, { recursive: true });
    draft = mkdtempSync(join(folder, '.new-'));
    writeFileSync(join(draft, 'key.pem'), key, { mode: 0o600 });
    writeFileSync(join(draft, 'cert.pem'), cert);
    for (const name of ['key.pem', 'cert.pem']) linkSync(join(draft, name), join(folder, name));
  } catch (error) {
    if (draft && codeOf(error) === 'EEXIST') return;
    throw new InputError(
      `cannot write a certificate to ${printable(folder)}: ${messageOf(error)}.`,
    );
  } finally {
    if (draft) rmSync(draft, { recursive: true, force: true });
  }
}

function parse<T>(
  path: string,
  what: string,
  read: (text: string) => T,
): { text: string; value: T } {
  const text = readText(path);
  try {
    return { text, value: read(text) };
  } catch {
    // The parser's own message could quote the key.
    throw new InputError(`${printable(path)} is not ${what} in PEM form.`);
  }
}

/** Reads `cert.pem` and `key.pem`, and first makes them if the folder has neither. */
export async function openKeyPair(folder: string): Promise<KeyPair> {
  const [certPath, keyPath] = [join(folder, 'cert.pem'), join(folder, 'key.pem')];
  if (!existsSync(certPath) && !existsSync(keyPath)) await createPair(folder);
  for (let waits = 0; waits < WAITS_FOR_ANOTHER && !existsSync(certPath); waits += 1)
    await sleep(25);

  const advice = 'To get a new pair, remove both cert.pem and key.pem.';
  const missing = [certPath, keyPath].find((path) => !existsSync(path));
  if (missing) throw new InputError(`${printable(missing)} is missing. ${advice}`);
  const cert = parse(certPath, 'a certificate', (text) => new X509Certificate(text));
  const key = parse(keyPath, 'an unencrypted private key', (text) => createPrivateKey(text));
  if (!cert.value.checkPrivateKey(key.value)) {
    throw new InputError(`${printable(keyPath)} is not the key of cert.pem. ${advice}`);
  }
  if (Date.parse(cert.value.validTo) < Date.now()) {
    throw new InputError(`${printable(certPath)} expired on ${cert.value.validTo}. ${advice}`);
  }
  return { cert: cert.text, key: key.text };
}
