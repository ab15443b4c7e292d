// The seam between the path that every request takes and the wire that it came on.
import type { Socket } from 'node:net';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Answer, Headers } from '../wire/answer.js';
import type { GrpcWire } from '../wire/grpc-wire.js';
import type { SentStatus } from '../wire/open-wire.js';
import { send } from '../wire/send.js';
import { Wire } from '../wire/wire.js';

/** What is read of a request, on either wire. */
export type Arrival = Pick<
  FastifyRequest,
  'method' | 'url' | 'originalUrl' | 'headers' | 'body' | 'params' | 'sandbox' | 'ip'
> & { socket: Socket; raw: { rawHeaders: string[] } };

/** Sends a request on to a real PDP. */
export type Relay = (
  url: string,
  headers: Record<string, string | string[]>,
  signal: AbortSignal,
) => Promise<Answer>;

/** The way back to the client. */
export interface Channel {
  readonly wire?: 'grpc';
  /** Closes when the client leaves. */
  readonly closing: {
    destroyed: boolean;
    once(event: 'close', listener: () => void): unknown;
    off(event: 'close', listener: () => void): unknown;
  };
  /** Where that is not done over HTTP. */
  readonly relay?: Relay;
  /** For every answer to the request, errors and faults included. */
  addHeaders?(headers: Headers): void;
  send(answer: Answer): void;
  /** Ends the request with no answer. */
  drop(): void;
  /** Hands the way over to a fault. */
  open(sent: SentStatus, onOver: (clientLeft: boolean) => void): Wire | GrpcWire;
}

export class HttpChannel implements Channel {
  constructor(private readonly reply: FastifyReply) {}

  get closing(): Socket {
    return this.reply.request.socket;
  }

  addHeaders(headers: Headers): void {
    void this.reply.headers(headers);
  }

  send(answer: Answer): void {
    send(this.reply, answer);
  }

  drop(): void {
    this.closing.destroy();
  }

  open(sent: SentStatus, onOver: (clientLeft: boolean) => void): Wire {
    return new Wire(this.reply, sent, onOver);
  }
}
