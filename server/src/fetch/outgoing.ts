// The arguments of `fetch`, as plain data.
import { resolveUrl } from './address.js';
import { fetchClasses } from './fetch-classes.js';

export type FetchInput = Parameters<typeof fetch>[0];

export interface Outgoing {
  url: string;
  method: string;
  headers: Record<string, string>;
  body: Buffer;
  /** Undefined in React Native, which follows every redirect. */
  redirect: Request['redirect'] | undefined;
  signal: AbortSignal | undefined;
}

function isRequest(input: FetchInput): input is Request {
  return typeof input === 'object' && 'url' in input;
}

/** Outside a page there is nothing that a path could be relative to, and any origin will do. */
function pageUrl(): string {
  const { location } = globalThis as { location?: { href?: string } };
  return location?.href?.startsWith('http') ? location.href : 'http://localhost';
}

async function readBody(request: Request, given: RequestInit['body']): Promise<Buffer> {
  if (ArrayBuffer.isView(given)) {
    return Buffer.from(new Uint8Array(given.buffer, given.byteOffset, given.byteLength));
  }
  // React Native's `arrayBuffer` needs its native modules, which Jest does not have.
  if (given instanceof ArrayBuffer) return Buffer.from(new Uint8Array(given));
  if (request.body === undefined) return Buffer.from(await request.text());
  return Buffer.from(await request.arrayBuffer());
}

/**
 * It is no promise if the body is text or absent. A latency then starts within the call of `fetch`,
 * so a test can advance its fake timers on the next line.
 */
export function readOutgoing(input: FetchInput, init?: RequestInit): Outgoing | Promise<Outgoing> {
  const inherited = isRequest(input) ? input : undefined;
  const signal = (init?.signal === undefined ? inherited?.signal : init.signal) ?? undefined;
  // The signal is kept apart, since Node's Request refuses one that jsdom made.
  const request = new (fetchClasses().Request)(inherited ?? resolveUrl(String(input), pageUrl()), {
    ...init,
    signal: null,
  });
  const { url, method, redirect } = request;
  const headers: Outgoing['headers'] = {};
  request.headers.forEach((value, name) => (headers[name] = value));
  const withBody = (body: Buffer): Outgoing => ({ url, method, headers, body, redirect, signal });

  const text = init?.body ?? (inherited ? undefined : '');
  if (typeof text === 'string') return withBody(Buffer.from(text));
  return readBody(request, init?.body).then(withBody);
}
