import type { FastifyPluginAsync, HTTPMethods } from 'fastify';
import type { Route } from '#contracts/schemas/faults.js';
import { JWKS_PATH, TOKEN_PATH } from '#contracts/schemas/laravel.js';
import { laravel } from '../dialects/laravel/index.js';
import { forward } from '../http/upstream.js';
import type { Authority } from './authority.js';
import type { Answer } from '../wire/answer.js';
import type { Call } from '../http/call.js';
import { exchange } from '../http/exchange.js';
import {
  discovery,
  INTROSPECTION_PATH,
  jwks,
  REVOCATION_PATH,
  USERINFO_PATH,
} from './discovery.js';
import { introspect, revoke, token, userinfo } from './oauth.js';
import { answerChallenge, createChallenge } from './step-up.js';

type IdentityHandler = (call: Call, authority: Authority) => Answer | Promise<Answer>;

const ROUTES: [HTTPMethods[], string, Route, IdentityHandler][] = [
  [['GET'], JWKS_PATH, 'jwks', jwks],
  [['GET'], '/.well-known/openid-configuration', 'identity', discovery],
  [['GET'], '/.well-known/oauth-authorization-server', 'identity', discovery],
  [['POST'], TOKEN_PATH, 'token', token],
  [['POST'], INTROSPECTION_PATH, 'identity', introspect],
  [['POST'], REVOCATION_PATH, 'identity', revoke],
  [['GET', 'POST'], USERINFO_PATH, 'identity', userinfo],
  [['POST'], '/step-up/challenges', 'step-up', createChallenge],
  [['POST'], '/step-up/challenges/:id/verify', 'step-up', answerChallenge],
];

export const identityRoutes: FastifyPluginAsync<Authority> = async (app, authority) => {
  const { upstream } = authority.settings;
  for (const [method, url, route, answer] of ROUTES) {
    // A real PDP accepts only its own tokens, and has no step-up routes.
    const handler = exchange(laravel, route, (call) =>
      upstream && route !== 'step-up' ? forward(call, upstream) : answer(call, authority),
    );
    app.route({ method, url, handler });
  }
};
