import { isUtf8 } from 'node:buffer';
import { gunzipSync } from 'node:zlib';
import type { Route } from '#contracts/schemas/faults.js';
import { isRecord } from '#contracts/validation/mistakes.js';
import type { Dialect, Reading } from '../dialects/dialect.js';
import { PdpRequest } from '../dialects/request.js';
import { LIMITS } from '../limits/limits.js';
import type { Sandbox } from '../sandbox/sandbox.js';
import type { Answer, Headers } from '../wire/answer.js';
import type { Arrival, Channel } from './channel.js';

/** A body that does not unpack within the size limit stays as it came, and so is not JSON. */
function bytesOf({ body, headers }: Arrival, { readsGzip }: Dialect): Buffer | undefined {
  if (!Buffer.isBuffer(body)) return undefined;
  if (!readsGzip || headers['content-encoding'] !== 'gzip') return body;
  try {
    return gunzipSync(body, { maxOutputLength: LIMITS.requestBytes });
  } catch {
    return body;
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
    const bytes = bytesOf(request, dialect);
    // A gRPC message has been turned into JSON text by now.
    const text = typeof request.body === 'string' ? request.body : (bytes?.toString() ?? '');
    const isGarbled = bytes && text.includes('\ufffd') && !isUtf8(bytes);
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
    return this.dialect.error(this, status, message, headers);
  }
}

export type Handler = (call: Call) => Answer | Promise<Answer>;
