import type { FastifyCorsOptions, FastifyCorsOptionsDelegateCallback } from '@fastify/cors';
import { isControlPath, refuseForeign } from '../control/guard.js';
import type { Settings } from '../settings.js';

const OPEN: FastifyCorsOptions = {
  origin: true,
  credentials: true,
  methods: ['GET', 'HEAD', 'POST', 'PUT', 'DELETE'],
  exposedHeaders:
    'Retry-After, Idempotency-Replayed, WWW-Authenticate, X-RateLimit-Limit, X-RateLimit-Remaining',
  maxAge: 600,
  strictPreflight: false,
};

/** Open to every origin, except where the control API would refuse the request itself. */
export function corsPolicy(settings: Settings): FastifyCorsOptionsDelegateCallback {
  return (request, done) => {
    const isClosed = isControlPath(request) && refuseForeign(request, settings);
    done(null, isClosed ? { origin: false } : OPEN);
  };
}
