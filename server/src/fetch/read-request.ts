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
  const sent = isTooLarge ? Buffer.alloc(0) : body;
  const isPacked = readsGzip && headers['content-encoding'] === 'gzip';
  const bytes = isPacked ? gunzip(sent, LIMITS.requestBytes) : sent;
  const text = (bytes ?? sent).toString();
  const isGarbled = !bytes || (text.includes('\ufffd') && !Buffer.from(text).equals(bytes));
  const parts = { method, url: path + search, headers, text, isGarbled };
  return { asked: new PdpRequest(parts), isTooLarge };
}
