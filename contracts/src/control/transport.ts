import { X509Certificate } from 'node:crypto';
import { Agent, type Dispatcher, request } from 'undici';
import { codeOf, InputError, messageOf } from '../errors/input-error.js';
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

  async function send(
    method: string,
    path: string,
    options: { body?: string; signal?: AbortSignal; bodyTimeout?: number },
  ): Promise<Dispatcher.ResponseData['body']> {
    const headers = {
      ...(options.body !== undefined && { 'content-type': 'application/json' }),
      ...(controlToken && { authorization: `Bearer ${controlToken}` }),
    };
    const target = url + CONTROL_BASE + path;
    const response = await request(target, { ...options, method, headers, dispatcher }).catch(
      (cause: unknown) => {
        const reason = codeOf(cause) ?? messageOf(cause);
        const advice = /CERT|SIGNATURE/.test(reason)
          ? 'Its certificate is not trusted. Set NODE_EXTRA_CA_CERTS to its cert.pem.'
          : 'Is "pdpkit serve" running there?';
        const message = `No emulator answered at ${url} (${reason}). ${advice}`;
        throw new ControlError(message, undefined, { cause });
      },
    );
    if (response.statusCode < 300) return response.body;
    const problem = await response.body.json().catch(() => undefined);
    const detail = isRecord(problem) && typeof problem.detail === 'string' && problem.detail;
    const reason = (detail || 'Is this a pdpkit emulator?').split('\n').map(printable).join('\n');
    const message = `${method} ${target} answered ${response.statusCode}. ${reason}`;
    throw new ControlError(message, response.statusCode);
  }

  return {
    url,
    stream: (path, signal) => send('GET', path, { signal, bodyTimeout: 0 }),
    async call<T>(method: string, path: string, body?: unknown): Promise<T> {
      const text = await (await send(method, path, { body: JSON.stringify(body) })).text();
      try {
        return JSON.parse(text || 'null') as T;
      } catch {
        throw new ControlError(`${url} is not a pdpkit emulator: it answered ${quote(text)}.`);
      }
    },
  };
}

function rootOf(address: string): string {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (url?.protocol !== 'http:' && url?.protocol !== 'https:') {
    throw new ControlError(`${quote(address)} is not a URL such as http://127.0.0.1:4010.`);
  }
  const path = url.pathname.split('/').filter(Boolean).join('/');
  return url.origin + `/${path}`.replace(/\/(__pdp|api\/iam\/v1)?$/, '');
}
