import type { FastifyReply } from 'fastify';
import type { Answer, Headers } from './answer.js';

/** Writes a whole answer, with the headers that the reply has gathered, such as those for CORS. */
export function send(reply: FastifyReply, { status, headers, body }: Answer): void {
  const all: Headers = Object.assign(reply.getHeaders(), headers);
  if (status !== 204) all['content-length'] = Buffer.byteLength(body);
  reply.hijack().raw.writeHead(status, all).end(body);
}
