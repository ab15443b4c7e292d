import type { FaultWire } from '../faults/define-fault.js';
import type { Answer, Headers } from '../wire/answer.js';
import { statusText } from '../wire/status-text.js';

const STATUSES_WITHOUT_BODY = [204, 205, 304];

/** A fetch reports every failure of the network as a TypeError. */
export function networkError(reason: string): TypeError {
  return new TypeError('fetch failed', { cause: new Error(reason) });
}

function headerPairs(headers: Headers): [string, string][] {
  return Object.entries(headers).flatMap(([name, values]) =>
    [values ?? []].flat().map((value): [string, string] => [name, String(value)]),
  );
}

/** Node's own error for broken gzip is not the TypeError that a fetch gives. */
function inflated(compressed: ReadableStream): ReadableStream {
  const { readable, writable } = new TransformStream();
  compressed
    .pipeThrough(new DecompressionStream('gzip'))
    .pipeTo(writable, { preventAbort: true })
    .catch(() => writable.abort(networkError('The body does not inflate.')));
  return readable;
}

/**
 * Turns what a fault does to a connection into what the caller of `fetch` would see. As with a real
 * connection, once it is over a promise from here never settles.
 */
export class ResponseWire implements FaultWire {
  /** Resolves once the headers are sent. A failure after that shows when the body is read. */
  readonly response: Promise<Response>;
  #respond!: (response: Response) => void;
  #reject!: (reason: unknown) => void;
  #body: ReadableStreamDefaultController<Uint8Array> | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #isOver = false;

  constructor(
    private readonly method: string,
    private readonly commonHeaders: Headers,
    private readonly signal: AbortSignal | undefined,
  ) {
    this.response = new Promise((resolve, reject) => {
      this.#respond = resolve;
      this.#reject = reject;
    });
    signal?.addEventListener('abort', this.#onAbort);
    if (signal?.aborted) this.#onAbort();
  }

  send({ status, headers, body }: Answer): void {
    const length = status === 204 ? {} : { 'content-length': Buffer.byteLength(body) };
    this.head(status, { ...headers, ...length });
    this.end(body);
  }

  head(status: number, headers: Headers): void {
    if (this.#isOver) return;
    const hasBody = this.method !== 'HEAD' && !STATUSES_WITHOUT_BODY.includes(status);
    const body = hasBody ? this.#openBody(headers['content-encoding'] === 'gzip') : null;
    const all = headerPairs({ ...this.commonHeaders, ...headers });
    this.#respond(new Response(body, { status, statusText: statusText(status), headers: all }));
  }

  write(bytes: Buffer | string): Promise<void> {
    if (this.#isOver) return new Promise(() => {});
    // A copy, and a plain one: a fault may share its buffer between requests.
    this.#body?.enqueue(new Uint8Array(typeof bytes === 'string' ? Buffer.from(bytes) : bytes));
    return Promise.resolve();
  }

  raw(): void {
    this.fail(networkError('The answer is not valid HTTP.'));
  }

  wait(ms: number): Promise<void> {
    return new Promise((resolve) => {
      if (!this.#isOver) this.#timer = setTimeout(resolve, ms);
    });
  }

  end(body?: Buffer | string): void {
    if (this.#isOver) return;
    if (body !== undefined) void this.write(body);
    this.#finish();
    this.#body?.close();
  }

  close(): void {
    this.fail(networkError('The other side closed the connection.'));
  }

  reset(): void {
    this.fail(networkError('The connection was reset.'));
  }

  /** Rejects the fetch, or else the reading of its body. */
  fail(reason: unknown): void {
    if (this.#isOver) return;
    this.#finish();
    this.#reject(reason);
    this.#body?.error(reason);
  }

  readonly #onAbort = (): void =>
    this.fail(this.signal?.reason ?? new DOMException('The request was aborted.', 'AbortError'));

  #openBody(isCompressed: boolean): ReadableStream {
    const stream = new ReadableStream({
      start: (controller) => void (this.#body = controller),
      cancel: () => this.#finish(),
    });
    return isCompressed ? inflated(stream) : stream;
  }

  #finish(): void {
    this.#isOver = true;
    clearTimeout(this.#timer);
    this.signal?.removeEventListener('abort', this.#onAbort);
  }
}
