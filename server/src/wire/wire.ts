import type { ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { FastifyReply } from 'fastify';
import type { Answer, Headers } from './answer.js';

/**
 * The connection of one request, for a fault to misuse. Once it is over, whoever ended it, a
 * promise from here never settles, so a fault needs no clean-up of its own.
 */
export class Wire {
  readonly #response: ServerResponse;
  readonly #socket: Socket;
  readonly #gatheredHeaders: Headers;
  readonly #onOver: (clientLeft: boolean) => void;
  #timer: NodeJS.Timeout | undefined;
  #isOver = false;

  /** `sent` is told the status as soon as one goes out. */
  constructor(
    reply: FastifyReply,
    private readonly sent: { status: number | null },
    onOver: (clientLeft: boolean) => void,
  ) {
    this.#response = reply.raw;
    this.#socket = reply.request.socket;
    this.#gatheredHeaders = reply.getHeaders();
    this.#onOver = onOver;
    // On the socket, since a pipelined response that has not had its turn hears nothing.
    this.#socket.setMaxListeners(0).on('close', this.#onClose);
    if (this.#socket.destroyed) queueMicrotask(this.#onClose);
  }

  /** A whole, well-framed answer. */
  send({ status, headers, body }: Answer): void {
    const length = status === 204 ? {} : { 'content-length': Buffer.byteLength(body) };
    this.head(status, { ...headers, ...length });
    this.end(body);
  }

  /** Without a `content-length`, the body is sent in chunks. */
  head(status: number, headers: Headers): void {
    this.sent.status = status;
    this.#response.writeHead(status, { ...this.#gatheredHeaders, ...headers });
  }

  write(bytes: Buffer | string): Promise<void> {
    return new Promise((resolve) => this.#response.write(bytes, () => this.#isOver || resolve()));
  }

  /** Bytes outside HTTP's framing. */
  raw(bytes: Buffer | string): void {
    this.#socket.write(bytes);
  }

  wait(ms: number): Promise<void> {
    return new Promise((resolve) => {
      if (!this.#isOver) this.#timer = setTimeout(resolve, ms);
    });
  }

  /** Ends the answer as HTTP would, and keeps the connection. */
  end(body?: Buffer | string): void {
    this.#finish(false);
    this.#response.end(body);
  }

  /** Sends what was written, then a FIN. */
  close(): void {
    this.#finish(false);
    this.#socket.destroySoon();
  }

  /** Sends an RST. */
  reset(): void {
    this.#finish(false);
    this.#socket.resetAndDestroy();
  }

  /** Drops the connection, for a reset of the sandbox or a shutdown. */
  abort(): void {
    this.#finish(false);
    this.#socket.destroy();
  }

  readonly #onClose = (): void => this.#finish(true);

  #finish(clientLeft: boolean): void {
    if (this.#isOver) return;
    this.#isOver = true;
    clearTimeout(this.#timer);
    this.#socket.off('close', this.#onClose);
    this.#onOver(clientLeft);
  }
}
