// Takes answers to gRPC calls from a real PDP, over gRPC, so that any port of it that speaks gRPC will do.
import type { ClientHttp2Session, IncomingHttpHeaders } from 'node:http2';
import { LIMITS, megabytes } from '../../limits/limits.js';

export interface GrpcReply {
  /** With the trailers. */
  headers: IncomingHttpHeaders;
  bytes: Buffer;
}

/** Keeps one connection, and opens another when that one has ended. */
export class GrpcUpstream {
  #session: ClientHttp2Session | undefined;

  async call(
    url: URL,
    sent: Record<string, string | string[]>,
    bytes: Buffer,
    signal: AbortSignal,
  ): Promise<GrpcReply> {
    const outgoing = { ...sent, ':method': 'POST', ':path': url.pathname, te: 'trailers' };
    const stream = this.#connect(url.origin).request(outgoing, { signal });
    const headers: IncomingHttpHeaders = {};
    for (const event of ['response', 'trailers']) {
      stream.on(event, (more: IncomingHttpHeaders) => Object.assign(headers, more));
    }
    stream.end(bytes);
    const pieces: Buffer[] = [];
    let length = 0;
    for await (const piece of stream as AsyncIterable<Buffer>) {
      length += piece.length;
      if (length > LIMITS.upstreamBytes) throw new Error(`over ${megabytes(LIMITS.upstreamBytes)}`);
      pieces.push(piece);
    }
    if (headers['grpc-status'] === undefined) throw new Error('no gRPC status');
    return { headers, bytes: Buffer.concat(pieces) };
  }

  close(): void {
    this.#session?.destroy();
  }

  #connect(origin: string): ClientHttp2Session {
    if (!this.#session || this.#session.closed || this.#session.destroyed) {
      // Each call on it fails with the same error, and is answered there.
      this.#session = process
        .getBuiltinModule('node:http2')
        .connect(origin)
        .on('error', () => {});
    }
    return this.#session;
  }
}
