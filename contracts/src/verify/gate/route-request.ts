import { validateHeaderName, validateHeaderValue } from 'node:http';
import { Client } from 'undici';
import { codeOf, InputError, messageOf } from '../../errors/input-error.js';
import { quote } from '../../text/printable.js';

export interface RouteRequest {
  /** Default GET, or POST when there is a body. */
  method?: string;
  headers?: Record<string, string>;
  /** Sent as JSON if it is that and as a form if not, unless `headers` has a Content-Type. */
  body?: string;
}

/** The status that the app answered with, or why there is none. */
export type RouteAnswer =
  { status: number } | { status?: undefined; timedOut: boolean; reason: string };

export interface Route {
  /** Such as `GET http://127.0.0.1:3000/items`. */
  name: string;
  request(): Promise<RouteAnswer>;
}

function typeOf(body: string): string {
  try {
    JSON.parse(body);
    return 'application/json';
  } catch {
    return 'application/x-www-form-urlencoded';
  }
}

export function prepareRoute(url: URL, given: RouteRequest, timeoutMs: number): Route {
  const { body } = given;
  const method = given.method?.toUpperCase() ?? (body === undefined ? 'GET' : 'POST');
  if (!/^[A-Z-]+$/.test(method)) throw new InputError(`${quote(method)} is not an HTTP method.`);
  const headers = new Map(body === undefined ? [] : [['content-type', typeOf(body)]]);
  for (const [name, value] of Object.entries(given.headers ?? {})) {
    try {
      validateHeaderName(name);
      validateHeaderValue(name, value);
    } catch {
      throw new InputError(`The header ${quote(name)} has a character that HTTP does not allow.`);
    }
    headers.set(name.toLowerCase(), value);
  }

  async function request(): Promise<RouteAnswer> {
    // A connection of its own, so that none that the app has closed is taken for a failure.
    const client = new Client(url.origin, { headersTimeout: 0 });
    const signal = AbortSignal.timeout(timeoutMs);
    try {
      const path = url.pathname + url.search;
      const response = await client.request({ path, method, headers, body, signal });
      // The status is the answer, and a body may never end.
      await Promise.race([
        response.body.dump().catch(() => {}),
        new Promise((resolve) => setTimeout(resolve, 100)),
      ]);
      return { status: response.statusCode };
    } catch (error) {
      if (/INVALID_ARG|NOT_SUPPORTED|REQ_CONTENT_LENGTH/.test(codeOf(error) ?? '')) {
        throw new InputError(`The request cannot be sent: ${messageOf(error)}.`);
      }
      const reason = signal.aborted ? `within ${timeoutMs} ms` : `(${messageOf(error)})`;
      return { timedOut: signal.aborted, reason };
    } finally {
      await client.destroy();
    }
  }

  return { name: `${method} ${url.href}`, request };
}
