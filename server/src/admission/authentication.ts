import type { Call } from '../http/call.js';
import type { Authority } from '../identity/authority.js';
import { type Claims, verify } from '../identity/tokens.js';
import type { Answer } from '../wire/answer.js';

/** What comes after authentication. There are claims only under `--verify-tokens`. */
type Next = (claims: Claims | undefined) => Answer;

export function invalidToken(call: Call, reason: string): Answer {
  const challenge = { 'www-authenticate': 'Bearer error="invalid_token"' };
  return call.error(401, `The token is refused: ${reason}.`, challenge);
}

async function verified(
  call: Call,
  token: string,
  authority: Authority,
  next: Next,
): Promise<Answer> {
  const claims = await verify(token, authority, call.sandbox, authority.settings.adminAudience);
  return typeof claims === 'string' ? invalidToken(call, claims) : next(claims);
}

/** Answers at once unless a token has to be verified. */
export function authenticated(
  call: Call,
  authority: Authority,
  next: Next,
): Answer | Promise<Answer> {
  const { requireAuth, verifyTokens } = authority.settings;
  if (!requireAuth) return next(undefined);
  const { bearer } = call;
  // By RFC 6750, the challenge names no error when there was no token to find fault with.
  if (!bearer)
    return call.error(401, 'A bearer token is required.', { 'www-authenticate': 'Bearer' });
  return verifyTokens ? verified(call, bearer, authority, next) : next(undefined);
}
