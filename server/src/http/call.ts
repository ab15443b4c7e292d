import { isUtf8 } from 'node:buffer';
import { gunzipSync } from 'node:zlib';
import type { Route } from '#contracts/schemas/faults.js';
import { isRecord } from '#contracts/validation/mistakes.js';
import type { Dialect, Reading } from '../dialects/dialect.js';
import { PdpRequest, type RequestParts } from '../dialects/request.js';
import { LIMITS } from '../limits/limits.js';
import type { Sandbox } from '../sandbox/sandbox.js';
import type { Answer, Headers } from '../wire/answer.js';
import type { Arrival, Channel } from './channel.js';

function textOf(bytes: Buffer): Pick<RequestParts, 'text' | 'isGarbled'> {
  const text = bytes.toString();
  return { text, isGarbled: text.includes('\ufffd') && !isUtf8(bytes) };
}

function readBody({ body, headers }: Arrival, { readsGzip }: Dialect): ReturnType<typeof textOf> {
  // A gRPC message has been turned into JSON text by now.
  if (!Buffer.isBuffer(body))
    return { text: typeof body === 'string' ? body : '', isGarbled: false };
  if (!readsGzip || headers['content-encoding'] !== 'gzip') return textOf(body);
  try {
    return textOf(gunzipSync(body, { maxOutputLength: LIMITS.requestBytes }));
  } catch {
    return { text: body.toString(), isGarbled: true };
  }
}

/** One request over a socket, and what is learnt about it on the way through. */
export class Call extends PdpRequest {
  readonly arrivedAt = performance.now();
  readonly sandbox: Sandbox;
  /** The journal's run on arrival. */
  readonly run: string;
  /** What the dialect made of it. Routes outside a dialect have no queries, and leave it unset. */
  reading: Reading | undefined;
  /** On a route with no queries, what makes this request the one it is: an OAuth client's id. */
  variant: string | undefined;
  /** Hears which status went on the wire, if any, once the exchange is over. */
  onEnd: ((status: number | null) => void) | undefined;

  constructor(
    readonly request: Arrival,
    readonly channel: Channel,
    readonly route: Route | null,
    readonly dialect: Dialect,
  ) {
    const { method, headers, sandbox } = request;
    const { text, isGarbled } = readBody(request, dialect);
    const url = request.originalUrl.slice(sandbox.prefix.length) || '/';
    super({ method, url, headers, text, isGarbled });
    this.sandbox = sandbox;
    this.run = sandbox.journal.run;
  }

  /** The `:id` in the route's path. */
  get id(): string {
    const { params } = this.request;
    return isRecord(params) ? String(params.id) : '';
  }

  /** An error in the shape of the call's dialect. */
  error(status: number, message: string, headers?: Headers): Answer {
    return this.dialect.error(status, message, headers, this);
  }
}

export type Handler = (call: Call) => Answer | Promise<Answer>;
