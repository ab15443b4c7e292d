// Apps put tokens and whole headers into a query, above all into OPA's input. A recording is meant
// to be committed, so it keeps a digest of each, which still tells one caller from another.
import { hash, pbkdf2Sync } from 'node:crypto';
import { mapFields } from '#contracts/secrets/fields.js';
import { findSecrets } from '#contracts/secrets/find-secrets.js';

/** Stands for the salt of the first release's digests, which had none. They are only read now. */
const UNSALTED = '';
const DIGEST = /^hidden:(?:([\da-f]{32}):[\da-f]{32}|[\da-f]{16})$/;
/** Shorter random text is mostly an id, which a rule may need to read. */
const SHORTEST_RANDOM = 32;

// Recordings depend on these two, so neither can change.
const ROUNDS = 5000;
/** A value that a machine made cannot be guessed, and so needs no slow digest. */
const GENERATED = /^(?:Bearer )?(?=.*\d)[\w+/=.-]{20,}$/;

const MOST_REMEMBERED = 1000;
const slowDigests = new Map<string, string>();

/** A copy with each credential replaced. What is a digest already stays as it is. */
export function replaceCredentials<T>(data: T, replace: (secret: string) => string): T {
  return mapFields(data, (value, { name, isSecret }) => {
    if (typeof value === 'number') return isSecret ? replace(`\0${value}`) : value;
    if (typeof value !== 'string' || DIGEST.test(value)) return value;
    const hasSecret =
      isSecret || findSecrets(value, { name, shortest: SHORTEST_RANDOM }).length > 0;
    return hasSecret ? replace(value) : value;
  }) as T;
}

/** The salt of each digest in the data. */
export function saltsIn(data: unknown): string[] {
  const salts: string[] = [];
  mapFields(data, (value) => {
    const digest = typeof value === 'string' && DIGEST.exec(value);
    if (digest) salts.push(digest[1] ?? UNSALTED);
  });
  return salts;
}

export function digestOf(secret: string, salt: string): string {
  if (salt === UNSALTED) return `hidden:${fnv1a(secret)}`;
  // As JSON, two texts that differ only in a broken character still differ.
  const salted = salt + JSON.stringify(secret);
  const digest = GENERATED.test(secret) ? hash('sha256', salted) : slowDigestOf(salted, salt);
  return `hidden:${salt}:${digest.slice(0, 32)}`;
}

function slowDigestOf(text: string, salt: string): string {
  const key = hash('sha256', text);
  const digest =
    slowDigests.get(key) ?? pbkdf2Sync(key, salt, ROUNDS, 16, 'sha256').toString('hex');
  if (slowDigests.size >= MOST_REMEMBERED) slowDigests.clear();
  slowDigests.set(key, digest);
  return digest;
}

function fnv1a(text: string): string {
  let sum = 0xcbf29ce484222325n;
  for (let i = 0; i < text.length; i += 1) {
    sum = BigInt.asUintN(64, (sum ^ BigInt(text.charCodeAt(i))) * 0x100000001b3n);
  }
  return sum.toString(16).padStart(16, '0');
}
