// What Laravel IAM demands of an authenticated caller, in production's order. A demand that is not
// enforced is warned of.
import type { Warning } from '#contracts/schemas/control.js';
import { fingerprint } from '#contracts/secrets/fingerprint.js';
import type { Call } from '../http/call.js';
import { isRevoked } from '../identity/tokens.js';
import { PRODUCTION_RATES, type RateLimit } from '../settings/rate.js';
import type { Settings } from '../settings/settings.js';
import { type Answer, json, withHeaders } from '../wire/answer.js';
import { type Demand, refuseCaller } from './caller-permission.js';
import { idempotencyKeyOf, idempotently } from './idempotency.js';
import { countRequest, enforceRate, type RouteGroup, type Standing } from './rate-limit.js';

const NO_TOKEN: Warning = {
  kind: 'no-token',
  message: 'There is no bearer token. Production answers 401.',
};
const NO_IDEMPOTENCY_KEY: Warning = {
  kind: 'no-idempotency-key',
  message: 'There is no Idempotency-Key header. Production answers 422.',
};
const NOT_JSON: Warning = {
  kind: 'not-json',
  message: 'The body is not valid JSON in UTF-8 without a byte-order mark, and is read as empty.',
};
const NOT_LABELLED_JSON: Warning = {
  kind: 'content-type',
  message: 'The Content-Type is not application/json, so production may not read the body.',
};
const REVOKED_TOKEN: Warning = {
  kind: 'revoked-token',
  message: "The token was revoked. Production's API does not look at that, and accepts it.",
};
const TOO_MANY: Record<RouteGroup, Warning> = {
  api: {
    kind: 'rate-limit',
    message: `More than ${PRODUCTION_RATES.api.requests} requests in a minute from one address. Production answers 429.`,
  },
  oauth: {
    kind: 'rate-limit',
    message: `More than ${PRODUCTION_RATES.oauth.requests} requests to /oauth in a minute from one address. Production answers 429.`,
  },
};

/** These hold under `--upstream` too, where the rest is the real PDP's business. */
export function warnOfRefusal(call: Call, settings: Settings): void {
  const { warnings } = call;
  if (!settings.requireAuth && !call.bearer) warnings.push(NO_TOKEN);
  if (!settings.requireIdempotencyKey && !idempotencyKeyOf(call)) warnings.push(NO_IDEMPOTENCY_KEY);
  if (!/json/i.test(call.header('content-type') ?? '')) warnings.push(NOT_LABELLED_JSON);
  if (!call.isJson) warnings.push(NOT_JSON);
}

/** Enforces the limit if there is one, and otherwise warns when production's is passed. */
function throttle(
  call: Call,
  group: RouteGroup,
  limit: RateLimit | undefined,
): Standing | undefined {
  if (limit) return enforceRate(call, group, limit);
  const usual = PRODUCTION_RATES[group];
  if (countRequest(call, group, usual).used > usual.requests) call.warnings.push(TOO_MANY[group]);
  return undefined;
}

/** The framework's own answer, and so not a problem document like the API's other errors. */
function tooManyAttempts(note: string, { headers }: Standing): Answer {
  return { ...json(429, { message: 'Too Many Attempts.' }, headers), note };
}

/**
 * Idempotency, then the rate limit, then the route's permission. So a replay succeeds while the
 * caller is limited, and a 429 or a 403 is stored under its key.
 */
export function throughMiddleware(
  call: Call,
  settings: Settings,
  demand: Demand,
  answer: () => Answer,
): Answer {
  const { claims } = demand;
  if (claims && isRevoked(claims, call.sandbox)) call.warnings.push(REVOKED_TOKEN);

  function throttled(): Answer {
    const standing = throttle(call, 'api', settings.rateLimit);
    if (standing?.excess) return tooManyAttempts(standing.excess, standing);
    const real = refuseCaller(call, settings, demand) ?? answer();
    return standing ? withHeaders(real, standing.headers) : real;
  }

  if (!settings.requireIdempotencyKey) return throttled();
  const caller = claims ? `user:${claims.sub}` : fingerprint(call.bearer ?? call.request.ip);
  return idempotently(call, caller, throttled);
}

/** The routes under `/oauth` have a limit of their own, and nothing else in front of them. */
export async function throughOAuthLimit(
  call: Call,
  { production }: Settings,
  answer: () => Answer | Promise<Answer>,
): Promise<Answer> {
  const standing = throttle(call, 'oauth', production ? PRODUCTION_RATES.oauth : undefined);
  if (standing?.excess) return tooManyAttempts(standing.excess, standing);
  return withHeaders(await answer(), standing?.headers ?? {});
}
