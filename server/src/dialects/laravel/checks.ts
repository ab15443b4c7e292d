import { type Answer, JSON_TYPE } from '../../wire/answer.js';
import { describeQuery } from '../describe-query.js';
import type { DecisionPoint } from '../decision-point.js';
import type { Reading } from '../dialect.js';
import type { PdpRequest } from '../request.js';
import { damageOf } from './faults.js';
import { invalid } from './problem.js';
import { NAME_RULE, readQuery } from './read-query.js';
import { stated, toWire, readVerdictBack } from './verdicts.js';
import { warnIfUndeclared, warnOfMisreading } from './warnings.js';

/** A query, or the name of the first field that production refuses. */
export type QueryOrField = ReturnType<typeof readQuery>;

const damage = damageOf('verdict');

/** The reading of a plain or a delegated check, with warnings of what is amiss with its query. */
export function readCheckWith(
  request: PdpRequest,
  query: QueryOrField,
  answer: (request: PdpRequest, query: QueryOrField, point: DecisionPoint) => Answer,
): Reading {
  if (typeof query !== 'string') warnOfMisreading(request, query);
  return {
    queries: typeof query === 'string' ? [] : [describeQuery(query)],
    answer: (point) => answer(request, query, point),
    readBack: readVerdictBack,
    damage,
  };
}

function answerCheck(request: PdpRequest, query: QueryOrField, point: DecisionPoint): Answer {
  if (typeof query === 'string') {
    const field = query === 'subject' ? 'subject.id' : query;
    return invalid(request, query, `${field} must be ${NAME_RULE}.`);
  }
  warnIfUndeclared(request, point.rules.policy, query);
  const verdict = toWire(point.decide(query));
  const body = JSON.stringify({ data: verdict });
  return { status: 200, headers: JSON_TYPE, body, verdicts: [stated(verdict)] };
}

export function readCheck(request: PdpRequest): Reading {
  if (request.body.actors !== undefined) {
    const message = '"actors" is ignored here. Send it to decisions/check-delegated.';
    request.warnings.push({ kind: 'ignored-field', message });
  }
  return readCheckWith(request, readQuery(request.body), answerCheck);
}
