import { OPENFGA_LIMITS } from '#contracts/schemas/openfga.js';
import { quote } from '#contracts/text/printable.js';
import { isRecord } from '#contracts/validation/mistakes.js';
import { LIMITS } from '../../limits/limits.js';
import { json, type StatedVerdict } from '../../wire/answer.js';
import { describeQuery } from '../describe-query.js';
import type { Reading } from '../dialect.js';
import { fieldsOf } from '../loose-json.js';
import { bodyOf, listAt, Malformed, objectAt, type Values } from '../malformed.js';
import type { PdpRequest } from '../request.js';
import { error } from './error.js';
import { BATCH, damage } from './faults.js';
import { askedIn, type Question, readQuestion, storeOf, variantOf } from './question.js';
import { describeWrongForm, hasForm, readKey, textAt, warnOfConditions } from './read-tuples.js';
import { TupleSearch } from './tuple-search.js';

function readVerdictBack(value: unknown): StatedVerdict | undefined {
  if (!isRecord(value) || typeof value.allowed !== 'boolean' || value.error != null)
    return undefined;
  return { outcome: value.allowed ? 'granted' : 'denied', explanation: [] };
}

export function readCheck(request: PdpRequest): Reading {
  const body = bodyOf(request);
  const asked = askedIn(request);
  const { query, contextual } = readQuestion(readKey('tuple_key', body.tuple_key), body, asked);
  return {
    queries: [describeQuery(query)],
    asked,
    variant: variantOf(contextual),
    answer(point) {
      warnOfConditions(request, contextual);
      const verdict = new TupleSearch(point, storeOf(request)).withTuples(contextual)(query);
      const answer = json(200, { allowed: verdict.outcome === 'granted', resolution: '' });
      answer.verdicts = [verdict];
      return answer;
    },
    readBack: ({ status, body }) => (status === 200 ? { verdicts: [readVerdictBack(body)] } : {}),
    damage: (fault, parsed) => damage(fault, parsed),
  };
}

/** A user that is a short enough string passes the request's validation, and fails only its item. */
function mistakeInUser(field: string, key: unknown): Malformed | undefined {
  const { user } = fieldsOf(key);
  if (typeof user !== 'string' || !/^\S{2,512}$/.test(user) || hasForm('user', user))
    return undefined;
  readKey(field, { ...objectAt(field, key), user: 'user:any' });
  return new Malformed(describeWrongForm('user', `${field}.user`, user));
}

/** The questions by their correlation ids, in the request's order. */
function readChecks(checks: unknown[], asked: Values): Map<string, Question | Malformed> {
  const questions = new Map<string, Question | Malformed>();
  for (const [index, value] of checks.entries()) {
    const field = `checks[${index}]`;
    const check = objectAt(field, value);
    const id = textAt('correlationId', `${field}.correlation_id`, check.correlation_id);
    if (questions.has(id)) throw new Malformed(`${field} repeats the correlation_id ${quote(id)}.`);
    const place = `${field}.tuple_key`;
    const question =
      mistakeInUser(place, check.tuple_key) ??
      readQuestion(readKey(place, check.tuple_key), check, asked, `${field}.`);
    questions.set(id, question);
  }
  return questions;
}

export function readBatchCheck(request: PdpRequest): Reading {
  const checks = listAt('checks', bodyOf(request).checks);
  const wrongSize = `checks must have 1 to ${OPENFGA_LIMITS.checks} items, and has ${checks.length}.`;
  // A real server may have had its limit raised, so a larger batch is still read for --upstream.
  if (checks.length === 0 || checks.length > LIMITS.relayedBatchItems)
    throw new Malformed(wrongSize);
  const asked = askedIn(request);
  const byId = readChecks(checks, asked);
  const keys = [...byId.keys()];
  const questions = [...byId.values()];
  const allContextual = questions.flatMap((each) =>
    each instanceof Malformed ? [] : each.contextual,
  );

  return {
    queries: questions.map((each) => describeQuery(each instanceof Malformed ? {} : each.query)),
    isBatch: true,
    asked,
    variant: variantOf(allContextual),
    answer(point) {
      if (checks.length > OPENFGA_LIMITS.checks) return error(400, wrongSize);
      warnOfConditions(request, allContextual);
      const search = new TupleSearch(point, storeOf(request));
      const verdicts = questions.map((each) =>
        each instanceof Malformed ? undefined : search.withTuples(each.contextual)(each.query),
      );
      const result = questions.map((each, item) => [
        keys[item],
        each instanceof Malformed
          ? { error: { input_error: 'validation_error', message: each.message } }
          : { allowed: verdicts[item]?.outcome === 'granted' },
      ]);
      return { ...json(200, { result: Object.fromEntries(result) }), verdicts };
    },
    readBack(parsed) {
      if (parsed.status !== 200) return {};
      return { verdicts: keys.map((key) => readVerdictBack(BATCH.get(parsed, key))) };
    },
    damage: (fault, parsed, item) => damage(fault, parsed, { key: keys[item], keys }),
  };
}
