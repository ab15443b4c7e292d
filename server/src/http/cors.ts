// Not @fastify/cors, whose work on every request, from a browser or not, took 5% of a check's time.
import type { FastifyRequest, onRequestHookHandler } from 'fastify';
import type { Answer } from '../wire/answer.js';
import { send } from '../wire/send.js';

const EXPOSED = [
  'Retry-After',
  'Idempotency-Replayed',
  'WWW-Authenticate',
  'X-RateLimit-Limit',
  'X-RateLimit-Remaining',
  'X-RateLimit-Reset',
  'X-Request-ID',
].join(', ');

/** Open to every origin, except for the requests that `refuse` has an answer to. */
export function allowBrowsers(
  refuse: (request: FastifyRequest) => Answer | undefined,
): onRequestHookHandler {
  return (request, reply, done) => {
    const { origin } = request.headers;
    if (origin === undefined) return done();
    const refusal = refuse(request);
    if (refusal) return send(reply, refusal);
    void reply.headers({
      'access-control-allow-origin': origin,
      'access-control-allow-credentials': 'true',
      'access-control-expose-headers': EXPOSED,
      vary: 'Origin',
    });
    if (request.method !== 'OPTIONS') return done();
    const headers = {
      'access-control-allow-methods': 'GET, HEAD, POST, PUT, PATCH, DELETE',
      'access-control-allow-headers': request.headers['access-control-request-headers'] ?? '',
      // Chrome asks for this before a public page may call an emulator on loopback.
      'access-control-allow-private-network': 'true',
      'access-control-max-age': 600,
    };
    send(reply, { status: 204, headers, body: '' });
  };
}
