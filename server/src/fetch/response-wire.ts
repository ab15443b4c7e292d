import type { FaultWire } from '../faults/define-fault.js';
import type { Answer, Headers } from '../wire/answer.js';
import { statusText } from '../wire/status-text.js';
import { fetchClasses } from './fetch-classes.js';
import { inflating, networkError, openBody, type ResponseBody } from './response-body.js';

const STATUSES_WITHOUT_BODY = [204, 205, 304];

function headerPairs(headers: Headers): [string, string][] {
  return Object.entries(headers).flatMap(([name, values]) =>
    [values ?? []].flat().map((value): [string, string] => [name, String(value)]),
  );
}

/** React Native's signal has no reason, and its runtime may have no `DOMException`. */
function abortError(): Error {
  return Object.assign(new Error('The request was aborted.'), { name: 'AbortError' });
}

/**
 * Turns what a fault does to a connection into what the caller of `fetch` would see. As with a real
 * connection, once it is over a promise from here never settles.
 */
export class ResponseWire implements FaultWire {
  /** A failure after this has resolved shows when the body is read. */
  readonly response: Promise<Response>;
  #respond!: (response: Response) => void;
  #reject!: (reason: unknown) => void;
  #body: ResponseBody | undefined;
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
    const all = headerPairs({ ...this.commonHeaders, ...headers });
    const init = { status, statusText: statusText(status), headers: all };
    const respond = (body: ReadableStream | string | null): void =>
      this.#respond(new (fetchClasses().Response)(body, init));
    if (this.method === 'HEAD' || STATUSES_WITHOUT_BODY.includes(status)) return respond(null);
    const body = openBody(respond, () => this.#finish());
    this.#body = headers['content-encoding'] === 'gzip' ? inflating(body) : body;
  }

  write(bytes: Buffer | string): Promise<void> {
    if (this.#isOver) return new Promise(() => {});
    this.#body?.write(Buffer.from(bytes));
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
    try {
      this.#body?.end();
      this.#finish();
    } catch (error) {
      this.fail(error);
    }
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
    this.#body?.fail(reason);
  }

  readonly #onAbort = (): void => this.fail(this.signal?.reason ?? abortError());

  #finish(): void {
    this.#isOver = true;
    clearTimeout(this.#timer);
    this.signal?.removeEventListener('abort', this.#onAbort);
  }
}
