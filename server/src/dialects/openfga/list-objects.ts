// A list checks each object that the policy or a tuple names, so it cannot disagree with a check.
import { OPENFGA_LIMITS } from '#contracts/schemas/openfga.js';
import { isRecord } from '#contracts/validation/mistakes.js';
import { LIMITS } from '../../limits/limits.js';
import { entityIds } from '../../policy/named-entities.js';
import { JSON_TYPE } from '../../wire/answer.js';
import { describeQuery } from '../describe-query.js';
import type { Reading } from '../dialect.js';
import { bodyOf } from '../malformed.js';
import type { PdpRequest } from '../request.js';
import { damage, skipsOnList, skipsOnStream } from './faults.js';
import { askedIn, type Question, readQuestion, storeOf, variantOf } from './question.js';
import { hasForm, textAt, warnOfConditions } from './read-tuples.js';
import { STREAM } from './stream.js';
import { TupleSearch } from './tuple-search.js';

function listObjects(
  type: string,
  { query, contextual }: Question,
  search: TupleSearch,
  most: number,
): string[] {
  const candidates = new Set([
    ...entityIds(search.stored, type).map((id) => `${type}:${id}`),
    ...contextual.map(({ object }) => object).filter((object) => object.startsWith(`${type}:`)),
  ]);
  const decide = search.withTuples(contextual);
  const objects: string[] = [];
  for (const resource of candidates) {
    if (objects.length >= most) break;
    // Tuples also name wildcards and usersets, which are no objects.
    if (!hasForm('object', resource)) continue;
    if (decide({ ...query, resource }).outcome === 'granted') objects.push(resource);
  }
  return objects;
}

function readList(request: PdpRequest, isStreamed: boolean): Reading {
  const body = bodyOf(request);
  const type = textAt('type', 'type', body.type);
  const relation = textAt('relation', 'relation', body.relation);
  const user = textAt('user', 'user', body.user);
  const question = readQuestion({ user, relation, object: `${type}:*` }, body, askedIn(request));
  const skipsFault = isStreamed ? skipsOnStream : skipsOnList;
  return {
    queries: [describeQuery(question.query)],
    variant: variantOf(question.contextual),
    format: isStreamed ? STREAM : undefined,
    answer(point) {
      warnOfConditions(request, question.contextual);
      const search = new TupleSearch(point, storeOf(request));
      const most = isStreamed ? LIMITS.streamedObjects : OPENFGA_LIMITS.listedObjects;
      const objects = listObjects(type, question, search, most);
      const text = isStreamed ? STREAM.write({ objects }) : JSON.stringify({ objects });
      return { status: 200, headers: JSON_TYPE, body: text, listed: objects.length, skipsFault };
    },
    readBack: ({ status, body }) =>
      status === 200 && isRecord(body) && Array.isArray(body.objects)
        ? { listed: body.objects.length, skipsFault }
        : {},
    damage: (fault, parsed) => damage(fault, parsed),
  };
}

export function readListObjects(request: PdpRequest): Reading {
  return readList(request, false);
}

export function readStreamedListObjects(request: PdpRequest): Reading {
  return readList(request, true);
}
