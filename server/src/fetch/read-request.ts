import type { Dialect } from '../dialects/dialect.js';
import { PdpRequest } from '../dialects/request.js';
import { LIMITS } from '../limits/limits.js';

/** As in the emulator, a body that does not unpack within the size limit stays as it came. */
async function unpacked(bytes: Buffer<ArrayBuffer>): Promise<Buffer> {
  const stream = new Response(bytes).body?.pipeThrough(new DecompressionStream('gzip'));
  const pieces: Buffer[] = [];
  let length = 0;
  const collector = new WritableStream<Uint8Array>({
    write(piece) {
      length += piece.length;
      if (length > LIMITS.requestBytes) throw new RangeError('The body is too large.');
      pieces.push(Buffer.from(piece));
    },
  });
  try {
    await stream?.pipeTo(collector);
    return Buffer.concat(pieces);
  } catch {
    return bytes;
  }
}

/** The request as a dialect sees it. One that is too large comes without its body. */
export async function readRequest(
  request: Request,
  { readsGzip }: Dialect,
): Promise<{ asked: PdpRequest; isTooLarge: boolean }> {
  const { pathname, search } = new URL(request.url);
  const headers = Object.fromEntries(request.headers);
  const sent = Buffer.from(await request.arrayBuffer());
  const isTooLarge = sent.length > LIMITS.requestBytes;
  let bytes: Buffer = isTooLarge ? Buffer.alloc(0) : sent;
  if (!isTooLarge && readsGzip && headers['content-encoding'] === 'gzip')
    bytes = await unpacked(sent);

  const text = bytes.toString();
  const isGarbled = text.includes('\ufffd') && !Buffer.from(text).equals(bytes);
  const parts = { method: request.method, url: pathname + search, headers, text, isGarbled };
  return { asked: new PdpRequest(parts), isTooLarge };
}
