import type { FastifyInstance, HTTPMethods } from 'fastify';
import type { Route } from '#contracts/schemas/faults.js';
import { JWKS_PATH, TOKEN_PATH } from '#contracts/schemas/laravel.js';
import { throughOAuthLimit } from '../admission/laravel-middleware.js';
import type { Emulator } from '../control/emulator-parts.js';
import { refuseCompressed } from '../dialects/laravel/encoding.js';
import { laravel } from '../dialects/laravel/index.js';
import { forward } from '../http/upstream.js';
import type { Answer } from '../wire/answer.js';
import type { Call } from '../http/call.js';
import { exchange } from '../http/exchange.js';
import {
  discovery,
  INTROSPECTION_PATH,
  jwks,
  REVOCATION_PATH,
  USERINFO_PATH,
} from '../identity/discovery.js';
import { clientSecret, introspect, revoke, token, userinfo } from '../identity/oauth.js';
import { answerChallenge, createChallenge } from '../identity/step-up.js';

type IdentityHandler = (call: Call, emulator: Emulator) => Answer | Promise<Answer>;

/** RFC 8414 puts an issuer's path after the well-known name, where OpenID puts it before. */
function discoveryOfSandbox(call: Call, emulator: Emulator): Answer {
  const sandbox = emulator.sandboxes.use(call.id);
  return sandbox
    ? discovery(call, emulator, sandbox)
    : call.error(404, 'There is no such sandbox.');
}

const ROUTES: [HTTPMethods[], string, Route, IdentityHandler][] = [
  [['GET'], JWKS_PATH, 'jwks', jwks],
  [['GET'], '/.well-known/openid-configuration', 'identity', discovery],
  [['GET'], '/.well-known/oauth-authorization-server', 'identity', discovery],
  [['GET'], '/.well-known/oauth-authorization-server/s/:id', 'identity', discoveryOfSandbox],
  [['POST'], TOKEN_PATH, 'token', token],
  [['POST'], INTROSPECTION_PATH, 'identity', introspect],
  [['POST'], REVOCATION_PATH, 'identity', revoke],
  [['POST'], '/oauth/client-secret', 'identity', clientSecret],
  [['GET', 'POST'], USERINFO_PATH, 'identity', userinfo],
  [['POST'], '/step-up/challenges', 'step-up', createChallenge],
  [['POST'], '/step-up/challenges/:id/verify', 'step-up', answerChallenge],
];

export function identityRoutes(app: FastifyInstance, emulator: Emulator): void {
  const { settings } = emulator;
  for (const [method, url, route, answer] of ROUTES) {
    const handler = exchange(laravel, route, (call) => {
      // A real PDP accepts only its own tokens, and has no step-up routes.
      if (settings.upstream && route !== 'step-up') return forward(call, settings.upstream);
      const respond = (): ReturnType<IdentityHandler> =>
        refuseCompressed(call) ?? answer(call, emulator);
      return url.startsWith('/oauth/') ? throughOAuthLimit(call, settings, respond) : respond();
    });
    app.route({ method, url, handler });
  }
}
