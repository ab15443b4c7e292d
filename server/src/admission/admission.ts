// Decides whether a caller gets an answer at all.
import type { DialectRoute } from '../dialects/dialect.js';
import type { Call } from '../http/call.js';
import type { Authority } from '../identity/authority.js';
import { type Claims, isRevoked } from '../identity/tokens.js';
import type { Settings } from '../settings/settings.js';
import { type Answer, withHeaders } from '../wire/answer.js';
import { authenticated, invalidToken } from './authentication.js';
import { throughMiddleware } from './laravel-middleware.js';
import { enforceRate } from './rate-limit.js';

/** For a PDP whose own middleware is not emulated: only the flags apply, in its dialect's shape. */
function throughFlags(
  call: Call,
  { rateLimit }: Settings,
  claims: Claims | undefined,
  answer: () => Answer,
): Answer {
  if (claims && isRevoked(claims, call.sandbox)) return invalidToken(call, 'it was revoked');
  if (!rateLimit) return answer();
  const { headers, excess } = enforceRate(call, 'api', rateLimit);
  return excess ? call.error(429, excess, headers) : withHeaders(answer(), headers);
}

/** Calls `answer` if the caller may have one. Only Laravel IAM's routes have a `callerPermission`. */
export function admit(
  call: Call,
  authority: Authority,
  { isPublic, callerPermission }: DialectRoute,
  answer: () => Answer,
): Answer | Promise<Answer> {
  if (isPublic) return answer();
  const { settings } = authority;
  return authenticated(call, authority, (claims) =>
    callerPermission
      ? throughMiddleware(call, settings, { claims, permission: callerPermission }, answer)
      : throughFlags(call, settings, claims, answer),
  );
}
