// jose is imported where it is used, so that a run without tokens never loads it.
import { createPrivateKey, createPublicKey, generateKeyPair, type KeyObject } from 'node:crypto';
import { promisify } from 'node:util';
import type { JWK } from 'jose';
import { InputError } from '#contracts/errors/input-error.js';
import { printable } from '#contracts/text/printable.js';
import { readText } from '#contracts/documents/read-text.js';

export interface SigningKey {
  kid: string;
  privateKey: KeyObject;
  publicKey: KeyObject;
  jwk: JWK;
}

/** The `kid` is the key's thumbprint, so replicas with one key file agree on it. */
export async function signingKey(given?: KeyObject): Promise<SigningKey> {
  const { calculateJwkThumbprint, exportJWK } = await import('jose');
  const privateKey =
    given ?? (await promisify(generateKeyPair)('ec', { namedCurve: 'P-256' })).privateKey;
  const publicKey = createPublicKey(privateKey);
  const bare = await exportJWK(publicKey);
  const kid = await calculateJwkThumbprint(bare);
  const alg = privateKey.asymmetricKeyType === 'rsa' ? 'RS256' : 'ES256';
  return { kid, privateKey, publicKey, jwk: { ...bare, kid, alg, use: 'sig' } };
}

/** Reads a P-256 private key, as PEM or as a JWK. */
export function readKeyFile(path: string): KeyObject {
  const text = readText(path).trim();
  let key: KeyObject | undefined;
  try {
    key = createPrivateKey(text.startsWith('{') ? { format: 'jwk', key: JSON.parse(text) } : text);
  } catch {
    // The parser's own message could quote the key.
  }
  if (key?.asymmetricKeyDetails?.namedCurve === 'prime256v1') return key;
  throw new InputError(
    `${printable(path)} is not an unencrypted P-256 private key in PEM or JWK form. Make one with: ` +
      'openssl genpkey -algorithm EC -pkeyopt ec_paramgen_curve:P-256 -out key.pem',
  );
}

/** The signing key and the one before it, shared by all sandboxes. */
export class Keys {
  #current: Promise<SigningKey> | undefined;
  #previous: Promise<SigningKey> | undefined;

  constructor(private readonly fromFile?: KeyObject) {}

  current(): Promise<SigningKey> {
    return (this.#current ??= signingKey(this.fromFile));
  }

  published(): Promise<SigningKey[]> {
    return Promise.all(this.#previous ? [this.current(), this.#previous] : [this.current()]);
  }

  rotate(): Promise<SigningKey> {
    this.#previous = this.current();
    return (this.#current = signingKey());
  }
}
