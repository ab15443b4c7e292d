import { monotonicFactory } from 'ulid';
import type { DelegatedResponse, Verdict as WireVerdict } from '#contracts/schemas/laravel.js';
import { decide } from '../../engine/decide.js';
import { decideDelegated } from '../../engine/delegation.js';
import type { Query, Verdict } from '../../engine/types.js';
import { type Answer, invalid, json, JSON_TYPE } from '../../wire/answer.js';
import type { Call } from '../../http/call.js';
import { provenLevel } from '../../identity/step-up.js';
import { LIMITS } from '../../limits/limits.js';
import { canonicalJson } from '../../notation/json.js';
import type { Settings } from '../../settings/settings.js';
import { describeQuery, NAME_RULE, readName, readQuery } from './read-query.js';
import { undeclaredPermission, warnOfMisreading } from './warnings.js';

// An id needs to be unique, not secret, and the default source of randomness is ten times slower.
const nextUlid = monotonicFactory(Math.random);

export function newId(prefix: string): string {
  return `${prefix}_${nextUlid()}`;
}

export function toWire(verdict: Verdict): WireVerdict {
  return {
    allowed: verdict.allowed,
    decision_id: newId('dec'),
    policy_version: verdict.policyVersion,
    requires_step_up: verdict.requiredAal !== null,
    required_aal: verdict.requiredAal,
    matched: verdict.matched,
    failed_conditions: [],
    explanation: verdict.explanation,
  };
}

/** Reads the query, and notes on the call what it is and what is amiss with it. */
function readCheck(call: Call): ReturnType<typeof readQuery> {
  const query = readQuery(call.body);
  if (typeof query === 'string') return query;
  call.query = describeQuery(query);
  warnOfMisreading(call, query);
  return query;
}

export function readPlainCheck(call: Call): ReturnType<typeof readQuery> {
  if (call.body.actors !== undefined) {
    const message = '"actors" is ignored here. Send it to decisions/check-delegated.';
    call.warnings.push({ kind: 'ignored-field', message });
  }
  return readCheck(call);
}

export function readDelegatedCheck(call: Call): ReturnType<typeof readQuery> {
  call.variant = canonicalJson([call.body.actors, call.body.delegation_grant_id]);
  return readCheck(call);
}

function warnIfUndeclared({ sandbox: { policy }, warnings }: Call, { permission }: Query): void {
  if (!policy.permissions.has(permission)) warnings.push(undeclaredPermission(policy, permission));
}

function demandProof(call: Call, query: Query): Query {
  const currentAal = provenLevel(call.sandbox, query.subject, query.currentAal);
  if (currentAal === query.currentAal) return query;
  const message = `The query claims ${query.currentAal}, but the subject has no live step-up to it.`;
  call.warnings.push({ kind: 'unproven-aal', message });
  return { ...query, currentAal };
}

export function check(call: Call, query: Query | string, settings: Settings): Answer {
  if (typeof query === 'string') {
    return invalid(
      call,
      query,
      `${query === 'subject' ? 'subject.id' : query} must be ${NAME_RULE}.`,
    );
  }
  const { sandbox } = call;
  warnIfUndeclared(call, query);
  const asked = settings.verifyAal ? demandProof(call, query) : query;
  const verdict = toWire(decide(sandbox, asked, sandbox.clock.now()));
  return { status: 200, headers: JSON_TYPE, body: JSON.stringify({ data: verdict }), verdict };
}

function readActors(value: unknown): string[] | undefined {
  if (!Array.isArray(value) || value.length === 0 || value.length > LIMITS.actors) return undefined;
  const isActor = (actor: unknown): actor is string => /^agent:./s.test(readName(actor) ?? '');
  return value.every(isActor) ? value : undefined;
}

export function checkDelegated(call: Call, query: Query | string): Answer {
  const { body, sandbox } = call;
  const actors = readActors(body.actors);
  if (typeof query === 'string' || !actors) {
    const error = `invalid_${query === 'subject' || actors ? query : 'actors'}`;
    return { ...json(422, { error }), note: error };
  }
  warnIfUndeclared(call, query);
  // An id of the wrong type names no grant; reading it as absent would skip the check.
  const given = body.delegation_grant_id ?? undefined;
  const grantId = given === undefined || typeof given === 'string' ? given : '';
  const result = decideDelegated(sandbox, { ...query, actors, grantId }, sandbox.clock.now());
  const response: DelegatedResponse = {
    allowed: result.allowed,
    decision_id: newId('dec'),
    actors,
    sub_decisions: result.parts.map(({ subject, verdict }) => {
      const { allowed, requires_step_up, decision_id } = toWire(verdict);
      return { subject, allowed, requires_step_up, decision_id };
    }),
    policy_version: result.policyVersion,
    requires_step_up: result.requiredAal !== null,
    ...(result.reason && { reason: result.reason }),
  };
  const { allowed, decision_id, policy_version, requires_step_up } = response;
  const explanation = result.reason
    ? [`Denied: ${result.reason}.`]
    : result.parts.map(({ subject, verdict }) => `${subject}: ${verdict.explanation.join(' ')}`);
  const verdict = { allowed, decision_id, policy_version, requires_step_up, explanation };
  return { ...json(200, response), verdict };
}
