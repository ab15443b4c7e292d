// One request to the app, and its answer. Redirects are never followed.
import { validateHeaderName, validateHeaderValue } from 'node:http';
import { brotliDecompressSync, constants, unzipSync } from 'node:zlib';
import { Client } from 'undici';
import { codeOf, InputError, messageOf } from '../../../errors/input-error.js';
import { parseJson } from '../../../notation/json.js';
import { quote } from '../../../text/printable.js';
import { APP_LIMITS } from '../limits.js';
import type { AppAnswer, Patience, Performed } from './performed.js';

export interface AppRequest {
  method: string;
  url: URL;
  /** Names are in lower case. */
  headers: Record<string, string>;
  body?: string | undefined;
}

export interface RouteRequest {
  /** Default GET, or POST when there is a body. */
  method?: string;
  headers?: Record<string, string>;
  /** Sent as JSON if it is that and as a form if not, unless `headers` has a Content-Type. */
  body?: string;
}

/** Without an error to end it with, a client makes a new one, whose stack is slow to take. */
const DONE = new Error('The answer has been read.');

function typeOf(body: string): string {
  return parseJson(body) === undefined ? 'application/x-www-form-urlencoded' : 'application/json';
}

export function checkHeader(name: string, value: string): void {
  try {
    validateHeaderName(name);
    validateHeaderValue(name, value);
  } catch {
    throw new InputError(`The header ${quote(name)} has a character that HTTP does not allow.`);
  }
}

export function prepareRequest(url: URL, given: RouteRequest): AppRequest {
  const { body } = given;
  const method = given.method?.toUpperCase() ?? (body === undefined ? 'GET' : 'POST');
  if (!/^[A-Z-]+$/.test(method)) throw new InputError(`${quote(method)} is not an HTTP method.`);
  const headers = new Map(body === undefined ? [] : [['content-type', typeOf(body)]]);
  for (const [name, value] of Object.entries(given.headers ?? {})) {
    checkHeader(name, value);
    headers.set(name.toLowerCase(), value);
  }
  return { method, url, headers: Object.fromEntries(headers), body };
}

/** Unpacks as much as has come, since a caller could do the same with an answer that breaks off. */
function decode(bytes: Buffer, encoding: unknown): string {
  const maxOutputLength = APP_LIMITS.stateBytes;
  const name = String(encoding).toLowerCase();
  // Also a download such as `export.csv.gz`, which names no encoding.
  const isGzip = bytes[0] === 0x1f && bytes[1] === 0x8b;
  try {
    if (name === 'br') {
      const finishFlush = constants.BROTLI_OPERATION_FLUSH;
      return brotliDecompressSync(bytes, { maxOutputLength, finishFlush }).toString();
    }
    if (isGzip || name === 'deflate')
      return unzipSync(bytes, { maxOutputLength, finishFlush: constants.Z_SYNC_FLUSH }).toString();
  } catch {
    // It is too large, or is not what it claims. The bytes can still be compared.
  }
  return bytes.toString();
}

export async function send(request: AppRequest, patience: Patience): Promise<Performed> {
  const { url, method, headers, body } = request;
  const { timeoutMs, stream, bytes = APP_LIMITS.answerBytes } = patience;
  const sent = [
    url.href,
    url.search.replaceAll('+', ' '),
    ...Object.values(headers),
    body?.replaceAll('+', ' ') ?? '',
  ];
  // A connection of its own, so that none that the app has closed is taken for a failure.
  const client = new Client(url.origin, { headersTimeout: 0, bodyTimeout: 0 });
  const controller = new AbortController();
  const { signal } = controller;
  let timer = setTimeout(() => controller.abort(), timeoutMs);
  try {
    const path = url.pathname + url.search;
    const response = await client.request({ path, method, headers, body, signal });
    if (stream) {
      clearTimeout(timer);
      const cutOff = (): void => controller.abort();
      timer = setTimeout(() => void stream.andUntil().then(cutOff, cutOff), stream.ms);
    }
    const pieces: Buffer[] = [];
    let length = 0;
    try {
      for await (const piece of response.body as AsyncIterable<Buffer>) {
        pieces.push(piece);
        length += piece.length;
        if (length >= bytes) break;
      }
    } catch (error) {
      // What the app sent before it broke off has reached the caller, and counts.
      if (signal.aborted && !stream) throw error;
    }
    const answer: AppAnswer = {
      kind: 'request',
      status: response.statusCode,
      headers: Object.entries(response.headers).flatMap(([name, values = []]) =>
        [values].flat().map((value): [string, string] => [name, value]),
      ),
      body: decode(Buffer.concat(pieces).subarray(0, bytes), response.headers['content-encoding']),
    };
    return { answer, sent, isCutOff: signal.aborted || length >= bytes };
  } catch (error) {
    if (/INVALID_ARG|NOT_SUPPORTED|REQ_CONTENT_LENGTH/.test(codeOf(error) ?? '')) {
      throw new InputError(`The request cannot be sent: ${messageOf(error)}.`);
    }
    const reason = signal.aborted ? `within ${timeoutMs} ms` : `(${messageOf(error)})`;
    const problem = `The app gave no answer ${reason}.`;
    return { sent, trouble: { kind: signal.aborted ? 'timeout' : 'dropped', problem } };
  } finally {
    clearTimeout(timer);
    await client.destroy(DONE);
  }
}
