// Reduces credentials to fingerprints before the journal keeps a request.
import { fingerprint, redactAuthorization } from '#contracts/secrets/fingerprint.js';
import { replaceSecrets, SCHEME } from '#contracts/secrets/find-secrets.js';
import { namesASecret } from '#contracts/secrets/names.js';
import type { Headers } from '../wire/answer.js';

const PLAIN_FORM_FIELDS = ['grant_type', 'scope', 'client_id', 'audience', 'token_type_hint'];
/** Shorter random text in a path is mostly the id of a store or a record. */
const SHORTEST_IN_A_PATH = 32;
const MOST_REMEMBERED = 200;

// A client sends the same headers again and again, and redacting them is the dearest step of a check.
const lastHeaders = new Map<string, { value: string; redacted: string }>();
let lastUrl = { url: '', redacted: '' };

function redactHeader(name: string, value: string): string {
  if (namesASecret(name) || SCHEME.test(value)) return redactAuthorization(value);
  return name === 'referer' ? redactUrl(value) : replaceSecrets(value, fingerprint, { name });
}

export function redactHeaders(headers: Headers): Record<string, string> {
  const redacted: Record<string, string> = {};
  for (const name in headers) {
    const value = String(headers[name]);
    let last = lastHeaders.get(name);
    if (last?.value !== value) {
      if (lastHeaders.size >= MOST_REMEMBERED) lastHeaders.clear();
      lastHeaders.set(name, (last = { value, redacted: redactHeader(name, value) }));
    }
    redacted[name] = last.redacted;
  }
  return redacted;
}

export function redactUrl(url: string): string {
  if (url !== lastUrl.url)
    lastUrl = { url, redacted: replaceSecrets(url, fingerprint, { shortest: SHORTEST_IN_A_PATH }) };
  return lastUrl.redacted;
}

/** For a body sent to an OAuth route, where anything not known to be harmless may be a secret. */
export function redactForm(text: string): string {
  if (!text) return text;
  return text
    .split('&', 100)
    .map((pair) => {
      const name = pair.split('=', 1)[0] ?? '';
      if (PLAIN_FORM_FIELDS.includes(name)) return pair;
      const isField = name !== pair && /^\w{1,40}$/.test(name);
      return isField ? `${name}=${fingerprint(pair.slice(name.length + 1))}` : fingerprint(pair);
    })
    .join('&');
}
