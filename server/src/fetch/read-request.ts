import type { Dialect } from '../dialects/dialect.js';
import { PdpRequest } from '../dialects/request.js';
import { LIMITS } from '../limits/limits.js';
import { addressOf } from './address.js';
import { gunzip } from './gunzip.js';
import type { Outgoing } from './outgoing.js';

/** The request as a dialect sees it. One that is too large comes without its body. */
export function readRequest(
  { url, method, headers, body }: Outgoing,
  { readsGzip }: Dialect,
): { asked: PdpRequest; isTooLarge: boolean } {
  const { path, search } = addressOf(url);
  const isTooLarge = body.length > LIMITS.requestBytes;
  let bytes = isTooLarge ? Buffer.alloc(0) : body;
  if (!isTooLarge && readsGzip && headers['content-encoding'] === 'gzip') {
    // As in the emulator, a body that does not unpack within the size limit stays as it came.
    bytes = gunzip(body, LIMITS.requestBytes) ?? body;
  }

  const text = bytes.toString();
  const isGarbled = text.includes('\ufffd') && !Buffer.from(text).equals(bytes);
  const parts = { method, url: path + search, headers, text, isGarbled };
  return { asked: new PdpRequest(parts), isTooLarge };
}
