// The two lists, and the writing and revoking of relation tuples.
import { fitsInBytes } from '#contracts/text/utf8.js';
import * as engine from '../../engine/relations.js';
import { LIMITS } from '../../limits/limits.js';
import { formatReference, fromKey, keyOf, type Reference } from '#contracts/notation/reference.js';
import type { Tuple } from '../../policy/tuple-index.js';
import type { TupleStore } from '../../policy/tuple-store.js';
import { type Answer, json } from '../../wire/answer.js';
import { describeQuery } from '../describe-query.js';
import type { DecisionPoint } from '../decision-point.js';
import type { Mode, Reading } from '../dialect.js';
import type { PdpRequest } from '../request.js';
import { readCondition } from './tuple-condition.js';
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

/** Only the tuples written through the API have an id. */
interface WrittenTuple extends Tuple {
  id?: string;
}

const RULES = {
  relation: `relation must be ${NAME_RULE}.`,
  subject: `subject.id must be ${NAME_RULE}.`,
  object: 'object must have a string "type" and a non-empty string "id".',
};

function readRelation({ body, warnings }: PdpRequest, { production }: Mode): string | undefined {
  const relation = readString(body.relation);
  if (relation === undefined || fitsInBytes(relation, LIMITS.nameBytes)) return relation;
  if (production) return undefined;
  const message = `The relation is longer than ${LIMITS.nameBytes} bytes. Production answers 422.`;
  warnings.push({ kind: 'long-relation', message });
  return relation;
}

function readTupleFields(request: PdpRequest, mode: Mode): TupleFields {
  const { body } = request;
  const fields = {
    subject: readSubject(body.subject),
    relation: readRelation(request, mode),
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

/** Writing a tuple again keeps its id. */
function idFor({ relation, subject, object, organization }: Tuple, tuples: TupleStore): string {
  const joining: WrittenTuple[] = [...tuples.between(relation, subject, new Set([object]))];
  return joining.find((tuple) => tuple.organization === organization)?.id ?? newId('rel');
}

function writeRelation(request: PdpRequest, fields: TupleFields, point: DecisionPoint): Answer {
  const tuple = toTuple(request, fields);
  if ('status' in tuple) return tuple;
  const condition = readCondition(request);
  if (!condition) return invalid(request, 'condition', 'condition must be an object, or null.');
  const written = { ...tuple, ...condition };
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
  const id = idFor(tuple, tuples);
  const stored: WrittenTuple = { ...written, id };
  tuples.write(stored);
  const { subject, relation, object } = fields;
  return json(201, { data: { id, subject, relation, object } });
}

function revokeRelation(request: PdpRequest, fields: TupleFields, point: DecisionPoint): Answer {
  const tuple = toTuple(request, fields);
  if ('status' in tuple) return tuple;
  return json(200, { data: { revoked: point.rules.tuples.revoke(tuple) } });
}

function readerFor(
  answer: (request: PdpRequest, fields: TupleFields, point: DecisionPoint) => Answer,
  more: Pick<Reading, 'damage' | 'write'>,
): (request: PdpRequest, mode: Mode) => Reading {
  return (request, mode) => {
    const fields = readTupleFields(request, mode);
    const resource = fields.object && formatReference(fields.object);
    const queries = [describeQuery({ ...fields, resource })];
    return {
      queries,
      answer: (point) => answer(request, fields, point),
      readBack: readListBack,
      ...more,
    };
  };
}

export const readListResources = readerFor(listResources, { damage: damageOf('resources') });
export const readListSubjects = readerFor(listSubjects, { damage: damageOf('subjects') });
export const readWriteRelation = readerFor(writeRelation, { write: { added: 1, deleted: 0 } });
export const readRevokeRelation = readerFor(revokeRelation, { write: { added: 0, deleted: 1 } });
