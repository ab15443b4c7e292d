import type { DelegatedResponse } from '#contracts/schemas/laravel.js';
import { decideDelegated } from '../../engine/delegation.js';
import { LIMITS } from '../../limits/limits.js';
import { canonicalJson } from '../../notation/json.js';
import { type Answer, json } from '../../wire/answer.js';
import type { DecisionPoint } from '../decision-point.js';
import type { Reading } from '../dialect.js';
import type { PdpRequest } from '../request.js';
import { type QueryOrField, readCheckWith } from './checks.js';
import { readName } from './read-query.js';
import { newId, stated, toWire } from './verdicts.js';
import { warnIfUndeclared } from './warnings.js';

function readActors(value: unknown): string[] | undefined {
  if (!Array.isArray(value) || value.length === 0 || value.length > LIMITS.actors) return undefined;
  const isActor = (actor: unknown): actor is string => /^agent:./s.test(readName(actor) ?? '');
  return value.every(isActor) ? value : undefined;
}

function answerDelegated(request: PdpRequest, query: QueryOrField, point: DecisionPoint): Answer {
  const { body } = request;
  const actors = readActors(body.actors);
  if (typeof query === 'string' || !actors) {
    const error = `invalid_${query === 'subject' || actors ? query : 'actors'}`;
    return { ...json(422, { error }), note: error };
  }
  warnIfUndeclared(request, point.rules.policy, query);
  // An id of the wrong type names no grant; reading it as absent would skip the check.
  const given = body.delegation_grant_id ?? undefined;
  const grantId = given === undefined || typeof given === 'string' ? given : '';
  const result = decideDelegated(point.rules, { ...query, actors, grantId }, point.now);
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
  const verdict = stated({ allowed, decision_id, policy_version, requires_step_up, explanation });
  return { ...json(200, response), verdicts: [verdict] };
}

export function readDelegatedCheck(request: PdpRequest): Reading {
  const variant = canonicalJson([request.body.actors, request.body.delegation_grant_id]);
  return { ...readCheckWith(request, answerDelegated), variant };
}
