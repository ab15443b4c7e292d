// A list checks each object that the policy or a tuple names, so it cannot disagree with a check.
import { OPENFGA_LIMITS } from '#contracts/schemas/openfga.js';
import { isRecord } from '#contracts/validation/mistakes.js';
import { entityIds } from '../../policy/named-entities.js';
import { json } from '../../wire/answer.js';
import type { DecisionPoint } from '../decision-point.js';
import { describeQuery } from '../describe-query.js';
import type { Reading } from '../dialect.js';
import { bodyOf } from '../malformed.js';
import type { PdpRequest } from '../request.js';
import { damage } from './faults.js';
import { type Question, readQuestion, variantOf } from './question.js';
import { hasForm, textAt, warnOfConditions } from './read-tuples.js';
import { TupleSearch } from './tuple-search.js';

function listObjects(
  type: string,
  { query, contextual }: Question,
  point: DecisionPoint,
): string[] {
  const candidates = new Set([
    ...entityIds(point.rules, type).map((id) => `${type}:${id}`),
    ...contextual.map(({ object }) => object).filter((object) => object.startsWith(`${type}:`)),
  ]);
  const decide = new TupleSearch(point).withTuples(contextual);
  const objects: string[] = [];
  for (const resource of candidates) {
    if (objects.length >= OPENFGA_LIMITS.listedObjects) break;
    // Tuples also name wildcards and usersets, which are no objects.
    if (!hasForm('object', resource)) continue;
    if (decide({ ...query, resource }).outcome === 'granted') objects.push(resource);
  }
  return objects;
}

export function readListObjects(request: PdpRequest): Reading {
  const body = bodyOf(request);
  const type = textAt('type', 'type', body.type);
  const relation = textAt('relation', 'relation', body.relation);
  const user = textAt('user', 'user', body.user);
  const question = readQuestion({ user, relation, object: `${type}:*` }, body);
  return {
    queries: [describeQuery(question.query)],
    variant: variantOf(question.contextual),
    answer(point) {
      warnOfConditions(request, question.contextual);
      const objects = listObjects(type, question, point);
      return { ...json(200, { objects }), listed: objects.length };
    },
    readBack: ({ body }) =>
      isRecord(body) && Array.isArray(body.objects) ? { listed: body.objects.length } : {},
    damage: (fault, parsed) => damage(fault, parsed),
  };
}
