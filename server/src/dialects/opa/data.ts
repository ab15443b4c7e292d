// The Data API: one input in v1 or v0, or a batch of them.
import type { Policy } from '#contracts/schemas/policy.js';
import { LIMITS } from '../../limits/limits.js';
import { parseShallowJson } from '#contracts/notation/json.js';
import { json } from '../../wire/answer.js';
import { statedOf } from '../decision-point.js';
import { describeQuery } from '../describe-query.js';
import type { ParsedAnswer, Reading } from '../dialect.js';
import type { KeyedPlace } from '../keyed-batch.js';
import { bodyOf, jsonOf, Malformed, objectAt, refuseField } from '../malformed.js';
import type { PdpRequest } from '../request.js';
import { FAULTS } from './faults.js';
import { queryOf, type Setting } from './read-input.js';
import { BATCH, fromBare, readVerdictBack, resultOf, toBare, verdictKeysIn } from './results.js';

function decoded(path: string): string {
  try {
    return decodeURIComponent(path);
  } catch {
    return refuseField('The path', 'percent-encoded UTF-8', path);
  }
}

function settingOf(request: PdpRequest, policy: Policy): Setting {
  const written = request.path.slice(request.path.indexOf('/data') + '/data/'.length);
  const path = (written.includes('%') ? decoded(written) : written).replace(/\/$/, '');
  return { request, path: path || '/', mapping: policy.opa ?? {} };
}

function damage(
  fault: string,
  parsed: ParsedAnswer,
  { mapping }: Setting,
  place: KeyedPlace = {},
): void {
  const verdictKeys = verdictKeysIn(BATCH.get(parsed, place.key), mapping);
  FAULTS[fault]?.damage(parsed, { ...place, verdictKeys });
}

function readOne(input: unknown, setting: Setting, version: 'v0' | 'v1'): Reading {
  const query = queryOf(input, setting);
  const isBare = version === 'v0';
  return {
    queries: [describeQuery(query)],
    answer(point) {
      const verdict = statedOf(point.decide(query));
      const result = resultOf(verdict, setting.mapping);
      const answer = json(200, isBare ? result : { result });
      answer.verdicts = [verdict];
      return answer;
    },
    readBack(upstream) {
      const { status, body } = isBare ? fromBare(upstream) : upstream;
      return status === 200 ? { verdicts: [readVerdictBack(body, setting)] } : {};
    },
    damage(fault, parsed) {
      const enveloped = isBare ? fromBare(parsed) : parsed;
      damage(fault, enveloped, setting);
      if (isBare) Object.assign(parsed, toBare(enveloped));
    },
  };
}

export function readPost(request: PdpRequest, policy: Policy): Reading {
  const body = request.json === null ? {} : bodyOf(request);
  if (body.input === undefined && Object.keys(body).length > 0) {
    request.warnOnce('no-input', 'The body has no "input" key, so OPA reads none of it.');
  }
  return readOne(body.input, settingOf(request, policy), 'v1');
}

export function readGet(request: PdpRequest, policy: Policy): Reading {
  const text = new URLSearchParams(request.search).getAll('input').at(-1);
  const input = text === undefined ? null : parseShallowJson(text);
  if (input === undefined) {
    refuseField('The parameter "input"', `JSON of at most ${LIMITS.nesting} levels`, text);
  }
  return readOne(input, settingOf(request, policy), 'v1');
}

export function readBare(request: PdpRequest, policy: Policy): Reading {
  return readOne(jsonOf(request), settingOf(request, policy), 'v0');
}

export function readBatch(request: PdpRequest, policy: Policy): Reading {
  const inputs = objectAt('inputs', bodyOf(request).inputs);
  const keys = Object.keys(inputs);
  if (keys.length > LIMITS.opaBatchInputs) {
    throw new Malformed(
      `There are ${keys.length} inputs, and the limit is ${LIMITS.opaBatchInputs}. Split the batch.`,
    );
  }
  const setting = settingOf(request, policy);
  const queries = keys.map((key) => queryOf(inputs[key], setting));
  return {
    queries: queries.map(describeQuery),
    isBatch: true,
    answer(point) {
      const verdicts = queries.map((query) => statedOf(point.decide(query)));
      const responses = verdicts.map((verdict, item) => [
        keys[item],
        { result: resultOf(verdict, setting.mapping) },
      ]);
      return { ...json(200, { responses: Object.fromEntries(responses) }), verdicts };
    },
    readBack(parsed) {
      if (parsed.status !== 200 && parsed.status !== 207) return {};
      return { verdicts: keys.map((key) => readVerdictBack(BATCH.get(parsed, key), setting)) };
    },
    damage: (fault, parsed, item) => damage(fault, parsed, setting, { key: keys[item], keys }),
  };
}
