// Apps put tokens and whole headers into a query, above all into OPA's input. A recording is meant
// to be committed, so it keeps a digest of each, which still tells one caller from another.
import { isRecord } from '#contracts/validation/mistakes.js';

const SECRET_KEY =
  /^(?:(?:proxy-)?authorization|cookies?|password|(?:client[-_]?)?secret|(?:x-)?api[-_]?key|(?:access|refresh|id|auth|session)[-_]?token)$/i;
const TOKEN = /^(?:Bearer \S+$|eyJ[\w-]+\.[\w-]+\.)/;
const DIGEST = /^hidden:[\da-f]{16}$/;

/** A copy with each credential replaced. Doing it twice changes nothing more. */
export function hideCredentials(value: unknown, isSecret = false): unknown {
  if (typeof value === 'string') {
    return (isSecret || TOKEN.test(value)) && !DIGEST.test(value) ? digestOf(value) : value;
  }
  if (Array.isArray(value)) return value.map((item) => hideCredentials(item, isSecret));
  if (!isRecord(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [
      key,
      hideCredentials(item, isSecret || SECRET_KEY.test(key)),
    ]),
  );
}

/** 64-bit FNV-1a, since a browser has no hash that answers at once. */
function digestOf(text: string): string {
  let hash = 0xcbf29ce484222325n;
  for (let i = 0; i < text.length; i += 1) {
    hash = BigInt.asUintN(64, (hash ^ BigInt(text.charCodeAt(i))) * 0x100000001b3n);
  }
  return `hidden:${hash.toString(16).padStart(16, '0')}`;
}
