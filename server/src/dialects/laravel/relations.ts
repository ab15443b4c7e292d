// The two lists, and the writing and revoking of relation tuples.
import { Conditions } from '#contracts/schemas/policy.js';
import { findMistakes, formatMistake } from '#contracts/validation/mistakes.js';
import * as engine from '../../engine/relations.js';
import { LIMITS } from '../../limits/limits.js';
import { formatReference, fromKey, keyOf, type Reference } from '../../notation/reference.js';
import type { Tuple } from '../../policy/tuple-index.js';
import { type Answer, json } from '../../wire/answer.js';
import { describeQuery } from '../describe-query.js';
import type { DecisionPoint } from '../decision-point.js';
import type { Reading } from '../dialect.js';
import type { PdpRequest } from '../request.js';
import { damageOf } from './faults.js';
import { invalid, problem } from './problem.js';
import { NAME_RULE, readObject, readSubject, readString } from './read-query.js';
import { organizationIn } from './token-organization.js';
import { newId, readListBack } from './verdicts.js';

/** The fields of these routes; one that is missing or unusable is undefined. */
interface TupleFields {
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

function readTupleFields(request: PdpRequest): TupleFields {
  const { body } = request;
  const fields = {
    subject: readSubject(body.subject),
    relation: readString(body.relation),
    object: readObject(body.object),
    organization: organizationIn(request.bearer),
  };
  if (readString(body.organization) && body.organization !== fields.organization) {
    const message = 'This route ignores "organization" and takes it from the token\'s "org" claim.';
    request.warnings.push({ kind: 'ignored-organization', message });
  }
  return fields;
}

function refuse(request: PdpRequest, field: keyof typeof RULES): Answer {
  return invalid(request, field, RULES[field]);
}

function listResources(
  request: PdpRequest,
  { relation, subject, organization }: TupleFields,
  point: DecisionPoint,
): Answer {
  if (!relation || !subject) return refuse(request, relation ? 'subject' : 'relation');
  const graph = { tuples: point.rules.tuples, organization };
  const resources = engine.listResources(graph, relation, keyOf(subject)).map(fromKey);
  return { ...json(200, { data: { resources } }), listed: resources.length };
}

function listSubjects(
  request: PdpRequest,
  { relation, object, organization }: TupleFields,
  point: DecisionPoint,
): Answer {
  if (!relation || !object) return refuse(request, relation ? 'object' : 'relation');
  const graph = { tuples: point.rules.tuples, organization };
  const subjects = engine.listSubjects(graph, relation, keyOf(object)).map(fromKey);
  return { ...json(200, { data: { subjects } }), listed: subjects.length };
}

function toTuple(
  request: PdpRequest,
  { subject, relation, object, organization }: TupleFields,
): Tuple | Answer {
  if (!relation) return refuse(request, 'relation');
  if (!subject || !object) return refuse(request, subject ? 'object' : 'subject');
  return { subject: keyOf(subject), relation, object: keyOf(object), organization };
}

function writeRelation(request: PdpRequest, fields: TupleFields, point: DecisionPoint): Answer {
  const tuple = toTuple(request, fields);
  if ('status' in tuple) return tuple;
  const { condition } = request.body;
  const isEmpty = condition == null || (Array.isArray(condition) && condition.length === 0);
  const [mistake] = isEmpty ? [] : findMistakes(Conditions, condition);
  if (mistake) {
    return invalid(
      request,
      'condition',
      formatMistake({ ...mistake, path: ['condition', ...mistake.path] }),
    );
  }
  const written = { ...tuple, ...(!isEmpty && { when: condition as Conditions }) };
  if (JSON.stringify(written).length > LIMITS.writtenRelationLength) {
    return invalid(
      request,
      'relation',
      `A relation may take at most ${LIMITS.writtenRelationLength} characters as JSON.`,
    );
  }
  const { tuples } = point.rules;
  if (tuples.writtenCount >= LIMITS.writtenRelations && !tuples.has(tuple)) {
    const detail = `${LIMITS.writtenRelations} relations were written, which is the limit. Revoke some, or reset.`;
    return problem(request, 409, detail);
  }
  tuples.write(written);
  const { subject, relation, object } = fields;
  return json(201, { data: { id: newId('rel'), subject, relation, object } });
}

function revokeRelation(request: PdpRequest, fields: TupleFields, point: DecisionPoint): Answer {
  const tuple = toTuple(request, fields);
  if ('status' in tuple) return tuple;
  return json(200, { data: { revoked: point.rules.tuples.revoke(tuple) } });
}

function readerFor(
  answer: (request: PdpRequest, fields: TupleFields, point: DecisionPoint) => Answer,
  damage?: Reading['damage'],
): (request: PdpRequest) => Reading {
  return (request) => {
    const fields = readTupleFields(request);
    const resource = fields.object && formatReference(fields.object);
    const queries = [describeQuery({ ...fields, resource })];
    return {
      queries,
      answer: (point) => answer(request, fields, point),
      readBack: readListBack,
      damage,
    };
  };
}

export const readListResources = readerFor(listResources, damageOf('resources'));
export const readListSubjects = readerFor(listSubjects, damageOf('subjects'));
export const readWriteRelation = readerFor(writeRelation);
export const readRevokeRelation = readerFor(revokeRelation);
