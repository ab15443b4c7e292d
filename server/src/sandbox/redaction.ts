// Reduces credentials to fingerprints before the journal keeps a request.
import { fingerprint, redactAuthorization } from '#contracts/secrets/fingerprint.js';
import type { Headers } from '../wire/answer.js';

const SECRET_NAME =
  /auth|cookie|credential|token|secret|passw|(?<!idempotency-)key|session|assertion|signature|jwt|dpop/i;
const PLAIN_FORM_FIELDS = ['grant_type', 'scope', 'client_id', 'audience', 'token_type_hint'];

// A client sends the same token again and again, and hashing it is the dearest step of a check.
let last = { header: '', redacted: '' };

function redactHeader(header: string): string {
  if (header !== last.header) last = { header, redacted: redactAuthorization(header) };
  return last.redacted;
}

export function redactHeaders(headers: Headers): Record<string, string> {
  const redacted: Record<string, string> = {};
  for (const name in headers) {
    const value = String(headers[name]);
    if (SECRET_NAME.test(name)) redacted[name] = redactHeader(value);
    else redacted[name] = name === 'referer' ? redactUrl(value) : value;
  }
  return redacted;
}

function redactPairs(text: string, isPlain: (name: string) => boolean): string {
  return text
    .split('&', 100)
    .map((pair) => {
      const name = pair.split('=', 1)[0] ?? '';
      if (isPlain(name)) return pair;
      const isField = name !== pair && /^\w{1,40}$/.test(name);
      return isField ? `${name}=${fingerprint(pair.slice(name.length + 1))}` : fingerprint(pair);
    })
    .join('&');
}

export function redactUrl(url: string): string {
  const start = url.indexOf('?') + 1;
  if (start === 0) return url;
  return url.slice(0, start) + redactPairs(url.slice(start), (name) => !SECRET_NAME.test(name));
}

/** For a body sent to an OAuth route, where anything not known to be harmless may be a secret. */
export function redactForm(text: string): string {
  return text && redactPairs(text, (name) => PLAIN_FORM_FIELDS.includes(name));
}
