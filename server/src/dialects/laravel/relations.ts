// The two lists, and the writing and revoking of relation tuples.
import { Conditions } from '#contracts/schemas/policy.js';
import { findMistakes, formatMistake } from '#contracts/validation/mistakes.js';
import * as engine from '../../engine/relations.js';
import { type Answer, invalid, json, problem } from '../../wire/answer.js';
import type { Call } from '../../http/call.js';
import { organizationIn } from '../../identity/tokens.js';
import { LIMITS } from '../../limits/limits.js';
import { formatReference, fromKey, keyOf, type Reference } from '../../notation/reference.js';
import type { Tuple } from '../../policy/tuple-index.js';
import { newId } from './checks.js';
import { describeQuery, NAME_RULE, readObject, readSubject, readString } from './read-query.js';

/** The fields of these routes; one that is missing or unusable is undefined. */
export interface TupleFields {
  subject: Reference | undefined;
  relation: string | undefined;
  object: Reference | undefined;
  organization: string | undefined;
}

const RULES = {
  relation: 'relation must be a non-empty string.',
  subject: `subject.id must be ${NAME_RULE}.`,
  object: 'object must have a string "type" and a non-empty string "id".',
};

export function readTupleFields(call: Call): TupleFields {
  const { body } = call;
  const fields = {
    subject: readSubject(body.subject),
    relation: readString(body.relation),
    object: readObject(body.object),
    organization: organizationIn(call.bearer),
  };
  call.query = describeQuery({
    ...fields,
    resource: fields.object && formatReference(fields.object),
  });
  if (readString(body.organization) && body.organization !== fields.organization) {
    const message = 'This route ignores "organization" and takes it from the token\'s "org" claim.';
    call.warnings.push({ kind: 'ignored-organization', message });
  }
  return fields;
}

function refuse(call: Call, field: keyof typeof RULES): Answer {
  return invalid(call, field, RULES[field]);
}

export function listResources(
  call: Call,
  { relation, subject, organization }: TupleFields,
): Answer {
  if (!relation || !subject) return refuse(call, relation ? 'subject' : 'relation');
  const graph = { tuples: call.sandbox.tuples, organization };
  const resources = engine.listResources(graph, relation, keyOf(subject)).map(fromKey);
  return json(200, { data: { resources } });
}

export function listSubjects(call: Call, { relation, object, organization }: TupleFields): Answer {
  if (!relation || !object) return refuse(call, relation ? 'object' : 'relation');
  const graph = { tuples: call.sandbox.tuples, organization };
  const subjects = engine.listSubjects(graph, relation, keyOf(object)).map(fromKey);
  return json(200, { data: { subjects } });
}

function toTuple(
  call: Call,
  { subject, relation, object, organization }: TupleFields,
): Tuple | Answer {
  if (!relation) return refuse(call, 'relation');
  if (!subject || !object) return refuse(call, subject ? 'object' : 'subject');
  return { subject: keyOf(subject), relation, object: keyOf(object), organization };
}

export function writeRelation(call: Call, fields: TupleFields): Answer {
  const tuple = toTuple(call, fields);
  if ('status' in tuple) return tuple;
  const { condition } = call.body;
  const isEmpty = condition == null || (Array.isArray(condition) && condition.length === 0);
  const [mistake] = isEmpty ? [] : findMistakes(Conditions, condition);
  if (mistake) {
    return invalid(
      call,
      'condition',
      formatMistake({ ...mistake, path: ['condition', ...mistake.path] }),
    );
  }
  const written = { ...tuple, ...(!isEmpty && { when: condition as Conditions }) };
  if (JSON.stringify(written).length > LIMITS.writtenRelationLength) {
    return invalid(
      call,
      'relation',
      `A relation may take at most ${LIMITS.writtenRelationLength} characters as JSON.`,
    );
  }
  const { tuples } = call.sandbox;
  if (tuples.writtenCount >= LIMITS.writtenRelations && !tuples.has(tuple)) {
    const detail = `${LIMITS.writtenRelations} relations were written, which is the limit. Revoke some, or reset.`;
    return problem(call, 409, detail);
  }
  tuples.write(written);
  const { subject, relation, object } = fields;
  return json(201, { data: { id: newId('rel'), subject, relation, object } });
}

export function revokeRelation(call: Call, fields: TupleFields): Answer {
  const tuple = toTuple(call, fields);
  if ('status' in tuple) return tuple;
  return json(200, { data: { revoked: call.sandbox.tuples.revoke(tuple) } });
}
