// What production demands of a caller before it answers. Unless told to enforce a demand, the
// emulator warns of it.
import { fingerprint } from '#contracts/text/credentials.js';
import type { Warning } from '#contracts/schemas/control.js';
import { quote } from '#contracts/text/printable.js';
import type { Emulator } from '../emulator/emulator.js';
import { decide, outcomeOf } from '../engine/decide.js';
import { type Answer, problem } from '../wire/answer.js';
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
  return problem(call, 401, detail, { headers: { 'www-authenticate': 'Bearer' } });
}

export function warnOfRefusal(call: Call, settings: Settings): void {
  const { warnings, headers } = call;
  if (!settings.requireAuth && !call.bearer) warnings.push(NO_TOKEN);
  if (!settings.requireIdempotencyKey && !idempotencyKeyOf(call)) warnings.push(NO_IDEMPOTENCY_KEY);
  if (!/json/i.test(headers['content-type'] ?? '')) warnings.push(NOT_LABELLED_JSON);
  if (!call.isJson) warnings.push(NOT_JSON);
}

/** Calls `answer` if the caller may have one. `permission` is what a verified caller must hold. */
export function admit(
  call: Call,
  emulator: Emulator,
  permission: string,
  answer: () => Answer,
): Answer | Promise<Answer> {
  const { settings } = emulator;
  const { bearer } = call;
  if (settings.requireAuth && !bearer) return unauthorized(call, 'A bearer token is required.');
  if (settings.verifyTokens) return admitVerified(call, emulator, permission, answer);
  if (!settings.rateLimit && !settings.requireIdempotencyKey) return answer();
  return admitCaller(call, settings, bearer ? fingerprint(bearer) : call.request.ip, answer);
}

async function admitVerified(
  call: Call,
  emulator: Emulator,
  permission: string,
  answer: () => Answer,
): Promise<Answer> {
  const { sandbox } = call;
  const claims = await verify(
    call.bearer ?? '',
    emulator,
    sandbox,
    emulator.settings.adminAudience,
  );
  if (typeof claims === 'string') return unauthorized(call, `The token is refused: ${claims}.`);
  const subject = subjectOf(claims);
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
  const caller = formatReference(subject);
  if (outcomeOf(decide(rules, query, sandbox.clock.now())) !== 'granted') {
    return problem(call, 403, `The policy does not grant ${permission} to ${quote(caller)}.`);
  }
  return admitCaller(call, emulator.settings, caller, answer);
}

function admitCaller(call: Call, settings: Settings, caller: string, answer: () => Answer): Answer {
  const { rateLimit, requireIdempotencyKey } = settings;
  const once = requireIdempotencyKey ? () => idempotently(call, caller, answer) : answer;
  return rateLimit ? rateLimited(call, caller, rateLimit, once) : once();
}
