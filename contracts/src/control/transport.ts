import { X509Certificate } from 'node:crypto';
import { Agent, type Dispatcher } from 'undici';
import { codeOf, InputError, messageOf } from '../errors/input-error.js';
import { parseJson } from '../notation/json.js';
import { CONTROL_BASE } from '../schemas/control.js';
import { printable, quote } from '../text/printable.js';
import { isRecord } from '../validation/mistakes.js';

// Not the global dispatcher, which the code under test may have mocked or sent through a proxy.
const plainDispatcher = new Agent();
const trustingDispatchers = new Map<string, Agent>();

function dispatcherTrusting(certificate: string | undefined): Agent {
  if (certificate === undefined) return plainDispatcher;
  // This very certificate is trusted, whichever names it was made for and whoever signed it.
  const { raw } = new X509Certificate(certificate);
  const connect = {
    ca: certificate,
    allowPartialTrustChain: true,
    checkServerIdentity: (_host: string, peer: { raw: Buffer }) =>
      peer.raw.equals(raw) ? undefined : new Error('it shows another certificate'),
  };
  const dispatcher = trustingDispatchers.get(certificate) ?? new Agent({ connect });
  trustingDispatchers.set(certificate, dispatcher);
  return dispatcher;
}

/** The emulator refused a control request, or could not be reached. */
export class ControlError extends InputError {
  override name = 'ControlError';

  /** @param status The HTTP status, when there was an answer. */
  constructor(
    message: string,
    readonly status?: number,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export interface ControlTransport {
  /** The emulator's root, without a trailing slash. */
  url: string;
  call<T>(method: string, path: string, body?: unknown): Promise<T>;
  stream(path: string, signal?: AbortSignal): Promise<Dispatcher.ResponseData['body']>;
}

export function createTransport(
  address: string,
  { controlToken, certificate }: { controlToken?: string; certificate?: string },
): ControlTransport {
  const dispatcher = dispatcherTrusting(certificate);
  const url = rootOf(address);
  const { origin } = new URL(url);
  const base = url.slice(origin.length) + CONTROL_BASE;

  function requestFor(method: string, path: string, body?: string): Dispatcher.DispatchOptions {
    const headers = {
      ...(body !== undefined && { 'content-type': 'application/json' }),
      ...(controlToken && { authorization: `Bearer ${controlToken}` }),
    };
    return { origin, path: base + path, method, headers, body };
  }

  function unreachable(cause: unknown): never {
    const reason = codeOf(cause) ?? messageOf(cause);
    const advice = /CERT|SIGNATURE/.test(reason)
      ? 'Its certificate is not trusted. Set NODE_EXTRA_CA_CERTS to its cert.pem.'
      : 'Is "pdpkit serve" running there?';
    const message = `No emulator answered at ${url} (${reason}). ${advice}`;
    throw new ControlError(message, undefined, { cause });
  }

  return {
    url,
    async stream(path, signal) {
      const request = { ...requestFor('GET', path), signal, bodyTimeout: 0 };
      const { statusCode, body } = await dispatcher.request(request).catch(unreachable);
      if (statusCode < 300) return body;
      throw refusalOf(request, statusCode, await body.text().catch(() => ''));
    },
    async call<T>(method: string, path: string, body?: unknown): Promise<T> {
      const request = requestFor(method, path, JSON.stringify(body));
      const { status, text } = await readWhole(dispatcher, request).catch(unreachable);
      if (status >= 300) throw refusalOf(request, status, text);
      const value = parseJson(text || 'null');
      if (value !== undefined) return value as T;
      throw new ControlError(`${url} is not a pdpkit emulator: it answered ${quote(text)}.`);
    },
  };
}

/** A verifier makes thousands of calls, and a stream for each body would add half to their time. */
function readWhole(
  dispatcher: Dispatcher,
  request: Dispatcher.DispatchOptions,
): Promise<{ status: number; text: string }> {
  const pieces: Buffer[] = [];
  let status = 0;
  return new Promise((resolve, reject) => {
    dispatcher.dispatch(request, {
      onRequestStart() {},
      onResponseStart: (_controller, code) => void (status = code),
      onResponseData: (_controller, piece) => void pieces.push(piece),
      onResponseEnd: () => resolve({ status, text: Buffer.concat(pieces).toString() }),
      onResponseError: (_controller, error) => reject(error),
    });
  });
}

function refusalOf(
  { method, origin, path }: Dispatcher.DispatchOptions,
  status: number,
  text: string,
): ControlError {
  const problem = parseJson(text);
  const detail = isRecord(problem) && typeof problem.detail === 'string' && problem.detail;
  const reason = (detail || 'Is this a pdpkit emulator?').split('\n').map(printable).join('\n');
  return new ControlError(`${method} ${origin}${path} answered ${status}. ${reason}`, status);
}

function rootOf(address: string): string {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (url?.protocol !== 'http:' && url?.protocol !== 'https:') {
    throw new ControlError(`${quote(address)} is not a URL such as http://127.0.0.1:4010.`);
  }
  const path = url.pathname.split('/').filter(Boolean).join('/');
  return url.origin + `/${path}`.replace(/\/(__pdp|api\/iam\/v1)?$/, '');
}
