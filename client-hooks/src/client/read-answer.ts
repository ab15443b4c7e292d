import { type CheckError, failure } from '../decision/failure.js';
import type { Moment } from '../stopwatch.js';
import { retryAfterMs } from './retry-after.js';
import { normalizeUrl } from './urls.js';

const MAX_BYTES = 2 ** 20;

/** A complete answer's JSON, or why there is none. */
export type Answer =
  { json: unknown; askedAt: Moment; error?: undefined } | { error: CheckError; json?: undefined };

/** React Native has no `TextEncoder`. Each escape in an encoded URI stands for one byte. */
function utf8Length(text: string): number {
  return encodeURI(text).replace(/%../g, '.').length;
}

/** Resolves to undefined when the body is over the limit. */
async function readText(response: Response): Promise<string | undefined> {
  if (response.body?.getReader && globalThis.TextDecoder) {
    const reader = response.body.getReader();
    const decoder = new TextDecoder();
    for (let text = '', bytes = 0; bytes <= MAX_BYTES;) {
      const { done, value } = await reader.read();
      if (done) return text + decoder.decode();
      bytes += value.length;
      text += decoder.decode(value, { stream: true });
    }
    return;
  }
  // React Native has no body stream, and a test double often has only `json`.
  let text = '';
  if (response.text) text = await response.text();
  else {
    try {
      text = JSON.stringify(await response.json()) ?? '';
    } catch {
      // Left empty, which is not JSON either.
    }
  }
  return text.length <= MAX_BYTES && utf8Length(text) <= MAX_BYTES ? text : undefined;
}

/** Takes only a 200 of JSON from the URL that was asked. Rejects if the connection breaks. */
export async function readAnswer(
  response: Response,
  url: string,
  askedAt: Moment,
): Promise<Answer> {
  const { status = response.ok ? 200 : 0 } = response;
  // React Native follows redirects whatever it is told, and shows it only in `url`.
  if (
    response.type === 'opaqueredirect' ||
    response.redirected ||
    (response.url && normalizeUrl(response.url) !== normalizeUrl(url))
  ) {
    return { error: failure('status', `${url} redirected`) };
  }
  if (status !== 200 || response.ok === false) {
    const details = { status, retryAfterMs: retryAfterMs(response) };
    return { error: failure('status', `${url} answered ${status}`, details) };
  }
  const malformed = (what: string): Answer => ({
    error: failure('malformed', `${url} answered ${what}`),
  });
  if (/^[^;]*html/i.test(response.headers?.get?.('content-type') ?? '')) return malformed('HTML');
  const text = await readText(response);
  if (text === undefined) return malformed('over 1 MB');
  try {
    return { json: JSON.parse(text), askedAt };
  } catch {
    return malformed('invalid JSON');
  }
}
