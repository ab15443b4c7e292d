// Writing an answer to a gRPC call, well or badly. A call is one stream of an HTTP/2 connection.
import type { OutgoingHttpHeaders, ServerHttp2Stream } from 'node:http2';
import type { Socket } from 'node:net';
import { parseJson } from '#contracts/notation/json.js';
import { clip } from '#contracts/text/printable.js';
import { isRecord } from '#contracts/validation/mistakes.js';
import type { Answer } from './answer.js';
import { GRPC_NAMES } from './grpc-statuses.js';
import { OpenWire, type SentStatus } from './open-wire.js';

/** A byte that says whether the message is compressed, and four for its length. */
export const PREFIX_BYTES = 5;
const HEAD = { ':status': 200, 'content-type': 'application/grpc' };
const OK = { 'grpc-status': '0' };
/** Clients refuse more than about 8 KB of headers, and a character may take twelve bytes here. */
const LONGEST_MESSAGE = 500;
/** HTTP/2's own error codes. */
const INTERNAL_ERROR = 2;
const CANCEL = 8;

export interface GrpcStream {
  stream: ServerHttp2Stream;
  /** The connection under it, which other calls share. */
  socket: Socket;
  /** The message of a successful answer, with its prefix. */
  frameOf(answer: Answer): Buffer;
}

export function framed(message: Uint8Array): Buffer {
  const frame = Buffer.allocUnsafe(PREFIX_BYTES + message.length);
  frame[0] = 0;
  frame.writeUInt32BE(message.length, 1);
  frame.set(message, PREFIX_BYTES);
  return frame;
}

function trailersOf({ status, body }: Answer): OutgoingHttpHeaders {
  if (status === 200) return OK;
  const error = parseJson(body.toString());
  const { code, message = '' } = isRecord(error) ? error : {};
  // Buffer mends half of a surrogate pair, which cannot be percent-encoded.
  const text = Buffer.from(clip(String(message), LONGEST_MESSAGE)).toString();
  return {
    'grpc-status': typeof code === 'number' && code > 0 ? code : GRPC_NAMES.indexOf('UNKNOWN'),
    'grpc-message': encodeURIComponent(text),
  };
}

function sendBytes(stream: ServerHttp2Stream, bytes: Buffer, trailers?: OutgoingHttpHeaders): void {
  if (stream.destroyed) return;
  stream.respond(HEAD, { waitForTrailers: trailers !== undefined });
  if (trailers) stream.once('wantTrailers', () => stream.sendTrailers(trailers));
  stream.end(bytes);
}

export function sendGrpc(grpc: GrpcStream, answer: Answer): void {
  const { stream } = grpc;
  if (answer.status === 200) return sendBytes(stream, grpc.frameOf(answer), OK);
  if (!stream.destroyed) stream.respond({ ...HEAD, ...trailersOf(answer) }, { endStream: true });
}

export class GrpcWire extends OpenWire {
  constructor(
    private readonly grpc: GrpcStream,
    private readonly sent: SentStatus,
    onOver: (clientLeft: boolean) => void,
  ) {
    super(grpc.stream, onOver);
  }

  /** An error has no message, so an empty one stands in. */
  frameOf(answer: Answer): Buffer {
    return answer.status === 200 ? this.grpc.frameOf(answer) : framed(new Uint8Array());
  }

  send(answer: Answer): void {
    this.sent.status = answer.status;
    this.finish();
    sendGrpc(this.grpc, answer);
  }

  /** Any bytes, and then the status of `ending`: OK by default, and with null none at all. */
  sendBytes(bytes: Buffer, ending?: Answer | null): void {
    this.sent.status = ending?.status ?? 200;
    this.finish();
    if (ending === null) sendBytes(this.grpc.stream, bytes);
    else sendBytes(this.grpc.stream, bytes, ending ? trailersOf(ending) : OK);
  }

  /** Ends this call alone. */
  resetStream(): void {
    this.finish();
    this.grpc.stream.close(INTERNAL_ERROR);
  }

  /** Ends the connection. The call counts as received, so a client does not quietly send it again. */
  goAway(): void {
    this.finish();
    const { session, id } = this.grpc.stream;
    session?.goaway(INTERNAL_ERROR, id);
    setImmediate(() => this.grpc.socket.destroySoon());
  }

  close(): void {
    this.finish();
    this.grpc.socket.destroySoon();
  }

  reset(): void {
    this.finish();
    this.grpc.socket.resetAndDestroy();
  }

  /** The connection stays, since calls to other sandboxes may be on it. */
  abort(): void {
    this.finish();
    this.grpc.stream.close(CANCEL);
  }
}
