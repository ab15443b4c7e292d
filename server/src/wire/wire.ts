import type { ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { FastifyReply } from 'fastify';
import type { Answer, Headers } from './answer.js';
import { OpenWire, type SentStatus } from './open-wire.js';

/** The connection of one HTTP request. */
export class Wire extends OpenWire {
  readonly #response: ServerResponse;
  readonly #socket: Socket;
  readonly #gatheredHeaders: Headers;

  constructor(
    reply: FastifyReply,
    private readonly sent: SentStatus,
    onOver: (clientLeft: boolean) => void,
  ) {
    // On the socket, since a pipelined response that has not had its turn hears nothing.
    super(reply.request.socket.setMaxListeners(0), onOver);
    this.#response = reply.raw;
    this.#socket = reply.request.socket;
    this.#gatheredHeaders = reply.getHeaders();
  }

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
    return new Promise((resolve) => this.#response.write(bytes, () => this.isOver || resolve()));
  }

  /** Bytes outside HTTP's framing. */
  raw(bytes: Buffer | string): void {
    this.#socket.write(bytes);
  }

  /** Ends the answer as HTTP would, and keeps the connection. */
  end(body?: Buffer | string): void {
    this.finish();
    this.#response.end(body);
  }

  close(): void {
    this.finish();
    this.#socket.destroySoon();
  }

  reset(): void {
    this.finish();
    this.#socket.resetAndDestroy();
  }

  abort(): void {
    this.finish();
    this.#socket.destroy();
  }
}
