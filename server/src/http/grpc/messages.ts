// Reading the bytes of a gRPC call, within the limits.
import type { IncomingHttpHeaders, ServerHttp2Stream } from 'node:http2';
import { gunzipSync } from 'node:zlib';
import { codeOf } from '#contracts/errors/input-error.js';
import { quote } from '#contracts/text/printable.js';
import { LIMITS, megabytes } from '../../limits/limits.js';
import type { GrpcStatus } from '../../wire/grpc-statuses.js';
import { PREFIX_BYTES } from '../../wire/grpc-wire.js';

/** Why a call gets no answer, with the status that a real server gives for it. */
export class GrpcRefusal extends Error {
  constructor(
    readonly status: GrpcStatus,
    message: string,
  ) {
    super(message);
  }
}

function tooLarge(most: number): GrpcRefusal {
  const message = `The message is larger than the limit of ${megabytes(most)}.`;
  return new GrpcRefusal('RESOURCE_EXHAUSTED', message);
}

/** The uploads of one connection. */
export class Uploads {
  #bytes = 0;

  /** Calls back once, unless the client gives up first. */
  collect(stream: ServerHttp2Stream, onEnd: (bytes: Buffer | GrpcRefusal) => void): void {
    const pieces: Buffer[] = [];
    let length = 0;
    let isOver = false;
    const end = (result?: Buffer | GrpcRefusal): void => {
      if (isOver) return;
      isOver = true;
      clearTimeout(timer);
      this.#bytes -= length;
      pieces.length = 0;
      if (result) onEnd(result);
    };
    const timer = setTimeout(() => {
      const message = `The call did not arrive whole within ${LIMITS.uploadMs / 1000} s.`;
      end(new GrpcRefusal('DEADLINE_EXCEEDED', message));
    }, LIMITS.uploadMs);

    stream.on('data', (piece: Buffer) => {
      if (isOver) return;
      pieces.push(piece);
      length += piece.length;
      this.#bytes += piece.length;
      if (length > PREFIX_BYTES + LIMITS.requestBytes) return end(tooLarge(LIMITS.requestBytes));
      if (this.#bytes <= LIMITS.grpcUploadBytes) return;
      const message = `More than ${megabytes(LIMITS.grpcUploadBytes)} of calls are unfinished on this connection, which is the limit.`;
      end(new GrpcRefusal('RESOURCE_EXHAUSTED', message));
    });
    stream.on('end', () => end(pieces.length === 1 ? pieces[0] : Buffer.concat(pieces)));
    stream.on('close', () => end());
  }
}

/** The one message in these bytes, unpacked. It may take `most` bytes. */
export function messageIn(bytes: Buffer, headers: IncomingHttpHeaders, most: number): Buffer {
  const length = bytes.length - PREFIX_BYTES;
  const stated = length < 0 ? Infinity : bytes.readUInt32BE(1);
  if (stated !== length) {
    const status = stated > length ? 'UNKNOWN' : 'INTERNAL';
    throw new GrpcRefusal(status, 'The call must have exactly one message, and all of that.');
  }
  const message = bytes.subarray(PREFIX_BYTES);
  if (bytes[0] === 0) return message;
  const encoding = headers['grpc-encoding'] ?? 'identity';
  if (encoding !== 'gzip') {
    const status = encoding === 'identity' ? 'INTERNAL' : 'UNIMPLEMENTED';
    const reason = `The message is compressed, with the grpc-encoding ${quote(encoding)}. Only gzip is read.`;
    throw new GrpcRefusal(status, reason);
  }
  try {
    return gunzipSync(message, { maxOutputLength: most });
  } catch (error) {
    if (codeOf(error) === 'ERR_BUFFER_TOO_LARGE') throw tooLarge(most);
    throw new GrpcRefusal(
      'INTERNAL',
      'The message has the grpc-encoding "gzip", and does not unpack.',
    );
  }
}
