import { createHash } from 'node:crypto';
import { SCHEME } from './find-secrets.js';

/** What the journal keeps of a secret: enough to recognise it, not to use it. */
export function fingerprint(secret: string): string {
  return `sha256:${createHash('sha256').update(secret).digest('hex').slice(0, 12)}`;
}

/** What the journal keeps of an `Authorization` header: its scheme and a fingerprint. */
export function redactAuthorization(header: string): string {
  const scheme = SCHEME.exec(header)?.[0];
  if (scheme === undefined) return fingerprint(header);
  return `${scheme.trimEnd()} ${fingerprint(header.slice(scheme.length))}`;
}
