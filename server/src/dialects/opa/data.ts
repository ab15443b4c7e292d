// The Data API: one input in v1 or v0, or a batch of them.
import { parseShallowJson } from '#contracts/notation/json.js';
import type { Policy } from '#contracts/schemas/policy.js';
import { LIMITS } from '../../limits/limits.js';
import { json, type Summary } from '../../wire/answer.js';
import { statedOf } from '../decision-point.js';
import { describeQuery } from '../describe-query.js';
import type { ParsedAnswer, Reading } from '../dialect.js';
import type { KeyedPlace } from '../keyed-batch.js';
import { bodyOf, Malformed, objectAt, refuseField } from '../malformed.js';
import type { PdpRequest } from '../request.js';
import { FAULTS, skipsInShape } from './faults.js';
import { queryOf, type AskedDocument } from './read-input.js';
import { fieldsIn, pathAfter, documentAsked, valueIn } from './read-request.js';
import { BATCH, envelopeOf, fromBare, readEnvelopesBack, resultIn, toBare } from './results.js';
import { type Shape, shapeOf } from './shapes.js';
import { refuseUnrecorded } from './unrecorded.js';

/** The document that OPA answers from at its root, unless it is configured otherwise. */
const DEFAULT_DOCUMENT = 'system/main';

function damage(
  fault: string,
  parsed: ParsedAnswer,
  document: AskedDocument,
  place?: KeyedPlace,
): void {
  const shape = shapeOf(document, resultIn(BATCH.get(parsed, place?.key)));
  FAULTS[fault]?.damage(parsed, { ...place, shape });
}

function readBack(envelopes: unknown[], document: AskedDocument, isBare = false): Summary {
  const learnt = (result: unknown): Shape => shapeOf(document, result);
  const summary = readEnvelopesBack(envelopes, learnt, document.request, shapeOf(document));
  const granting = envelopes.find((_, item) => summary.verdicts?.[item]?.outcome === 'granted');
  return { ...summary, skipsFault: skipsInShape(learnt(resultIn(granting)), isBare) };
}

function readOne(input: unknown, document: AskedDocument, version: 'v0' | 'v1'): Reading {
  const query = queryOf(input, document);
  const isBare = version === 'v0';
  return {
    queries: [describeQuery(query)],
    asked: document.asked,
    answer(point) {
      const verdict = point.decide(query);
      const refusal = refuseUnrecorded([verdict], document, point.rules.policy.written);
      if (refusal) return refusal;
      const shape = shapeOf(document, verdict.whole?.result);
      const enveloped = { status: 200, body: envelopeOf(verdict, shape) };
      const { status, body } = isBare ? toBare(enveloped) : enveloped;
      const answer = json(status, body);
      answer.verdicts = [statedOf(verdict)];
      answer.skipsFault = skipsInShape(shape, isBare);
      return answer;
    },
    readBack(upstream) {
      const { status, body } = isBare ? fromBare(upstream) : upstream;
      return status === 200 ? readBack([body], document, isBare) : {};
    },
    damage(fault, parsed) {
      const enveloped = isBare ? fromBare(parsed) : parsed;
      damage(fault, enveloped, document);
      if (isBare) Object.assign(parsed, toBare(enveloped));
    },
  };
}

export function readPost(request: PdpRequest, policy: Policy): Reading {
  const fields = fieldsIn(request);
  const { input } = fields;
  if (input === undefined && Object.keys(fields).length > 0) {
    request.warnOnce('no-input', 'The body has no "input" key, so OPA reads none of it.');
  }
  return readOne(input, documentAsked(request, policy, pathAfter(request, '/data'), [input]), 'v1');
}

export function readGet(request: PdpRequest, policy: Policy): Reading {
  const text = new URLSearchParams(request.search).getAll('input').at(-1);
  const input = text === undefined ? null : parseShallowJson(text);
  if (input === undefined) {
    refuseField('The parameter "input"', `JSON of at most ${LIMITS.nesting} levels`, text);
  }
  const document = documentAsked(request, policy, pathAfter(request, '/data'), [input], text);
  // Here null is an input, where in a POST it is none.
  if (input === null && text !== undefined) document.asked.inputIsNull = true;
  return readOne(input, document, 'v1');
}

export function readBare(request: PdpRequest, policy: Policy): Reading {
  const input = valueIn(request);
  const path = request.path === '/' ? DEFAULT_DOCUMENT : pathAfter(request, '/data');
  const document = documentAsked(request, policy, path, [input]);
  if (request.path === '/') document.asked.isDefault = true;
  if (input == null) document.asked.inputIsNull = true;
  return readOne(input, document, 'v0');
}

export function readBatch(request: PdpRequest, policy: Policy): Reading {
  const inputs = objectAt('inputs', bodyOf(request).inputs);
  const keys = Object.keys(inputs);
  if (keys.length > LIMITS.opaBatchInputs) {
    throw new Malformed(
      `There are ${keys.length} inputs, and the limit is ${LIMITS.opaBatchInputs}. Split the batch.`,
    );
  }
  const document = documentAsked(
    request,
    policy,
    pathAfter(request, '/data'),
    Object.values(inputs),
  );
  const queries = keys.map((key) => queryOf(inputs[key], document));
  return {
    queries: queries.map(describeQuery),
    isBatch: true,
    asked: document.asked,
    answer(point) {
      const shape = shapeOf(document);
      const verdicts = queries.map((query) => point.decide(query));
      const refusal = refuseUnrecorded(verdicts, document, point.rules.policy.written);
      if (refusal) return refusal;
      const responses = verdicts.map((verdict, item) => [keys[item], envelopeOf(verdict, shape)]);
      const answer = json(200, { responses: Object.fromEntries(responses) });
      return { ...answer, verdicts: verdicts.map(statedOf), skipsFault: skipsInShape(shape) };
    },
    readBack(parsed) {
      if (parsed.status !== 200 && parsed.status !== 207) return {};
      const envelopes = keys.map((key) => BATCH.get(parsed, key));
      return readBack(envelopes, document);
    },
    damage: (fault, parsed, item) => damage(fault, parsed, document, { key: keys[item], keys }),
  };
}
