import { json } from '../../wire/answer.js';
import { statedOf } from '../decision-point.js';
import { describeQuery } from '../describe-query.js';
import type { Reading } from '../dialect.js';
import type { PdpRequest } from '../request.js';
import { readDecisionsBack, toDecision } from './decisions.js';
import { damage } from './faults.js';
import { askedIn, readBody, readQuery, warnOfIgnoredScope } from './read-parts.js';

export function readEvaluation(request: PdpRequest): Reading {
  const query = readQuery(readBody(request), askedIn(request));
  warnOfIgnoredScope(request, query);
  return {
    queries: [describeQuery(query)],
    asked: query.asked,
    answer(point) {
      const verdict = point.decide(query);
      const answer = json(200, toDecision(verdict));
      answer.verdicts = [statedOf(verdict)];
      return answer;
    },
    readBack: ({ status, body }) => (status === 200 ? readDecisionsBack([body]) : {}),
    damage: (fault, parsed) => damage(fault, parsed, {}),
  };
}
