// What production demands of a caller before it answers. Unless told to enforce a demand, the
// authority warns of it.
import { fingerprint } from '#contracts/text/credentials.js';
import type { Warning } from '#contracts/schemas/control.js';
import { quote } from '#contracts/text/printable.js';
import type { Authority } from '../identity/authority.js';
import { decide, outcomeOf } from '../engine/decide.js';
import type { Answer } from '../wire/answer.js';
import type { Call } from '../http/call.js';
import { subjectOf, verify } from '../identity/tokens.js';
import { formatReference } from '../notation/reference.js';
import type { Settings } from '../settings/settings.js';
import { idempotencyKeyOf, idempotently } from './idempotency.js';
import { rateLimited } from './rate-limit.js';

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

function unauthorized(call: Call, detail: string): Answer {
  return call.error(401, detail, { 'www-authenticate': 'Bearer' });
}

export function warnOfRefusal(call: Call, settings: Settings): void {
  const { warnings } = call;
  if (!settings.requireAuth && !call.bearer) warnings.push(NO_TOKEN);
  if (!settings.requireIdempotencyKey && !idempotencyKeyOf(call)) warnings.push(NO_IDEMPOTENCY_KEY);
  if (!/json/i.test(call.header('content-type') ?? '')) warnings.push(NOT_LABELLED_JSON);
  if (!call.isJson) warnings.push(NOT_JSON);
}

/**
 * Calls `answer` if the caller may have one. `permission` is what a verified caller must hold. Only
 * Laravel IAM's routes have one, and only they take an idempotency key.
 */
export function admit(
  call: Call,
  authority: Authority,
  permission: string | undefined,
  answer: () => Answer,
): Answer | Promise<Answer> {
  const { settings } = authority;
  const { bearer } = call;
  if (settings.requireAuth && !bearer) return unauthorized(call, 'A bearer token is required.');
  if (settings.verifyTokens) return admitVerified(call, authority, permission, answer);
  if (!settings.rateLimit && !settings.requireIdempotencyKey) return answer();
  return admitCaller(
    call,
    settings,
    bearer ? fingerprint(bearer) : call.request.ip,
    permission,
    answer,
  );
}

async function admitVerified(
  call: Call,
  authority: Authority,
  permission: string | undefined,
  answer: () => Answer,
): Promise<Answer> {
  const { sandbox } = call;
  const claims = await verify(
    call.bearer ?? '',
    authority,
    sandbox,
    authority.settings.adminAudience,
  );
  if (typeof claims === 'string') return unauthorized(call, `The token is refused: ${claims}.`);
  const subject = subjectOf(claims);
  const caller = formatReference(subject);
  if (!permission) return admitCaller(call, authority.settings, caller, permission, answer);
  const query = {
    subject,
    permission,
    organization: claims.org,
    application: undefined,
    resource: undefined,
    relation: undefined,
    context: {},
    currentAal: typeof claims.acr === 'string' ? claims.acr : 'aal1',
  };
  // Step-up forced on the app's permissions with a wide glob must not lock the caller out.
  const rules = { policy: sandbox.policy, tuples: sandbox.tuples, forcedStepUp: [] };
  if (outcomeOf(decide(rules, query, sandbox.clock.now())) !== 'granted') {
    return call.error(403, `The policy does not grant ${permission} to ${quote(caller)}.`);
  }
  return admitCaller(call, authority.settings, caller, permission, answer);
}

function admitCaller(
  call: Call,
  settings: Settings,
  caller: string,
  permission: string | undefined,
  answer: () => Answer,
): Answer {
  const { rateLimit, requireIdempotencyKey } = settings;
  const once =
    requireIdempotencyKey && permission ? () => idempotently(call, caller, answer) : answer;
  return rateLimit ? rateLimited(call, caller, rateLimit, once) : once();
}
