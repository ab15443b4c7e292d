import { quote } from '#contracts/text/printable.js';
import type { Answer } from '../../wire/answer.js';
import type { PdpRequest } from '../request.js';
import { problem } from './problem.js';

/** Production does not unpack a body. Reading one as empty would put the blame on a missing field. */
export function refuseCompressed(request: PdpRequest): Answer | undefined {
  const encoding = request.header('content-encoding');
  if (!encoding || encoding.toLowerCase() === 'identity') return undefined;
  if (request.isJson || request.text === '') return undefined;
  const detail = `A body with the Content-Encoding ${quote(encoding)} is not read. Send it uncompressed.`;
  return problem(request, 415, detail, { headers: { 'accept-encoding': 'identity' } });
}
