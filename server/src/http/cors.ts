// Not @fastify/cors, whose work on every request, from a browser or not, took 5% of a check's time.
import type { onRequestHookHandler } from 'fastify';
import { isControlPath, refuseForeign } from '../control/guard.js';
import type { Settings } from '../settings/settings.js';
import { send } from './exchange.js';

const EXPOSED =
  'Retry-After, Idempotency-Replayed, WWW-Authenticate, X-RateLimit-Limit, X-RateLimit-Remaining';

/** Open to every origin, except where the control API would refuse the request itself. */
export function allowBrowsers(settings: Settings): onRequestHookHandler {
  return (request, reply, done) => {
    const { origin } = request.headers;
    if (origin === undefined) return done();
    const refusal = isControlPath(request) && refuseForeign(request, settings);
    if (refusal) return send(reply, refusal);
    void reply.headers({
      'access-control-allow-origin': origin,
      'access-control-allow-credentials': 'true',
      'access-control-expose-headers': EXPOSED,
      vary: 'Origin',
    });
    if (request.method !== 'OPTIONS') return done();
    const headers = {
      'access-control-allow-methods': 'GET, HEAD, POST, PUT, DELETE',
      'access-control-allow-headers': request.headers['access-control-request-headers'] ?? '',
      'access-control-max-age': 600,
    };
    send(reply, { status: 204, headers, body: '' });
  };
}
