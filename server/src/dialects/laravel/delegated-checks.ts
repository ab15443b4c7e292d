import type { DelegatedResponse } from '#contracts/schemas/laravel.js';
import { isRecord } from '#contracts/validation/mistakes.js';
import { decideDelegated, type DelegatedVerdict } from '../../engine/delegation.js';
import { LIMITS } from '../../limits/limits.js';
import { canonicalJson } from '#contracts/notation/json.js';
import { type Answer, json } from '../../wire/answer.js';
import type { DecisionPoint } from '../decision-point.js';
import type { Mode, Reading } from '../dialect.js';
import type { PdpRequest } from '../request.js';
import { type QueryOrField, readCheckWith } from './checks.js';
import { readName, readQuery, readString } from './read-query.js';
import { newId, stated, toWire } from './verdicts.js';
import { warnIfUndeclared } from './warnings.js';

function readActors(value: unknown): string[] | undefined {
  if (!Array.isArray(value) || value.length === 0 || value.length > LIMITS.actors) return undefined;
  const isActor = (actor: unknown): actor is string => /^agent:./s.test(readName(actor) ?? '');
  return value.every(isActor) ? value : undefined;
}

const NO_SUBJECT_TYPE = {
  kind: 'no-subject-type',
  message: 'subject.type is missing, and is read as "user". On this route production answers 422.',
};

/** Unlike a plain check, this route reads a numeric resource id. */
function withTextId(resource: unknown): unknown {
  if (typeof resource === 'number') return String(resource);
  const isNumeric = isRecord(resource) && typeof resource.id === 'number';
  return isNumeric ? { ...resource, id: String(resource.id) } : resource;
}

function readDelegatedQuery({ body, warnings }: PdpRequest, { production }: Mode): QueryOrField {
  const query = readQuery({ ...body, resource: withTextId(body.resource) });
  if (!isRecord(body.subject) || query === 'subject' || readString(body.subject.type)) return query;
  if (production) return 'subject';
  warnings.push(NO_SUBJECT_TYPE);
  return query;
}

function readGrantId(given: unknown): string | undefined {
  if (given == null || given === '') return undefined;
  // An id of the wrong type names no grant; reading it as absent would skip the check.
  return typeof given === 'string' ? given : '';
}

function subDecisionsOf({ parts }: DelegatedVerdict): DelegatedResponse['sub_decisions'] {
  const [subject = null, ...actors] = parts.map((part) => {
    const { allowed, requires_step_up, decision_id } = toWire(part.verdict);
    return { subject: part.subject, allowed, requires_step_up, decision_id };
  });
  return { subject, actor: actors[0] ?? null, actors };
}

function answerDelegated(request: PdpRequest, query: QueryOrField, point: DecisionPoint): Answer {
  const { body } = request;
  const actors = readActors(body.actors);
  if (typeof query === 'string' || !actors) {
    const error = `invalid_${query === 'subject' || actors ? query : 'actors'}`;
    return { ...json(422, { error }), note: error };
  }
  warnIfUndeclared(request, point.rules.policy, query);
  const grantId = readGrantId(body.delegation_grant_id);
  const result = decideDelegated(point.rules, { ...query, actors, grantId }, point.now);
  const response: DelegatedResponse = {
    allowed: result.allowed,
    decision_id: newId('dec'),
    actors,
    sub_decisions: subDecisionsOf(result),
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

export function readDelegatedCheck(request: PdpRequest, mode: Mode): Reading {
  const variant = canonicalJson([request.body.actors, request.body.delegation_grant_id]);
  return { ...readCheckWith(request, readDelegatedQuery(request, mode), answerDelegated), variant };
}
