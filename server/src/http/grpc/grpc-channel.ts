import type { ServerHttp2Stream } from 'node:http2';
import type { Socket } from 'node:net';
import { unescape } from 'node:querystring';
import type { GrpcMethod } from '../../dialects/dialect.js';
import { LIMITS } from '../../limits/limits.js';
import { type Answer, JSON_TYPE } from '../../wire/answer.js';
import { GRPC_NAMES, grpcError } from '../../wire/grpc-statuses.js';
import { framed, type GrpcStream, GrpcWire, sendGrpc } from '../../wire/grpc-wire.js';
import type { SentStatus } from '../../wire/open-wire.js';
import type { Channel, Relay } from '../channel.js';
import type { GrpcUpstream } from './grpc-upstream.js';
import { messageIn } from './messages.js';

/** The way back to the client of one gRPC call. */
export class GrpcChannel implements Channel, GrpcStream {
  readonly wire = 'grpc';
  /** What the client sent, once that has arrived. */
  bytes: Buffer = Buffer.alloc(0);
  /** An answer that no fault has changed goes on as it came, with any fields that are unknown here. */
  #relayed: { body: string; bytes: Buffer } | undefined;

  /** @param method Undefined for a method that only an upstream may know. */
  constructor(
    readonly stream: ServerHttp2Stream,
    readonly socket: Socket,
    readonly method: GrpcMethod | undefined,
    private readonly upstream: GrpcUpstream,
  ) {}

  get closing(): ServerHttp2Stream {
    return this.stream;
  }

  frameOf({ body }: Answer): Buffer {
    if (body === this.#relayed?.body) return this.#relayed.bytes;
    if (!this.method) throw new Error('Only an upstream can answer an unknown method.');
    return framed(this.method.writeAnswer(body.toString()));
  }

  send(answer: Answer): void {
    sendGrpc(this, answer);
  }

  drop(): void {
    this.stream.destroy(new Error('The call was dropped.'));
  }

  open(sent: SentStatus, onOver: (clientLeft: boolean) => void): GrpcWire {
    return new GrpcWire(this, sent, onOver);
  }

  async relay(...[url, sent, signal]: Parameters<Relay>): Promise<Answer> {
    // The caller's own deadline is for the emulator's answer, and ends this call when it passes.
    const passed = Object.entries(sent).filter(
      ([name]) => !/^:|^grpc-(?:timeout|accept-)/.test(name),
    );
    const reply = await this.upstream.call(
      new URL(url),
      Object.fromEntries(passed),
      this.bytes,
      signal,
    );
    const { headers, bytes } = reply;
    const status = GRPC_NAMES[Number(headers['grpc-status'])] ?? 'UNKNOWN';
    if (status !== 'OK') return grpcError(status, unescape(String(headers['grpc-message'] ?? '')));
    // Only an unknown method may answer with several messages. Unless packed, those go on unread.
    const isRead = this.method !== undefined || bytes[0] === 1;
    const message = isRead ? messageIn(bytes, headers, LIMITS.upstreamBytes) : undefined;
    const body = (message && this.method?.readAnswer(message)) ?? '';
    this.#relayed = { body, bytes: message ? framed(message) : bytes };
    return { status: 200, headers: JSON_TYPE, body };
  }
}
