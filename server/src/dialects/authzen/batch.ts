import { type AuthzenDecision, type Semantic, SEMANTICS } from '#contracts/schemas/authzen.js';

import type { Query } from '../../engine/types.js';
import { LIMITS } from '../../limits/limits.js';
import { type Answer, json, type Summary } from '../../wire/answer.js';
import { type DecisionPoint, statedOf } from '../decision-point.js';
import { describeQuery } from '../describe-query.js';
import type { ParsedAnswer, Reading } from '../dialect.js';
import {
  listAt,
  Malformed,
  objectAt,
  orMalformed,
  refuseField,
  type Values,
} from '../malformed.js';
import type { PdpRequest } from '../request.js';
import { itemError, readDecisionsBack, toDecision } from './decisions.js';
import { readEvaluation } from './evaluation.js';
import { damage, decisionsIn } from './faults.js';
import { askedIn, readBody, readOptional, readQuery, warnOfIgnoredScope } from './read-parts.js';

/** The decision after which each semantic evaluates nothing more. */
const ENDS_AT: Record<Semantic, boolean | undefined> = {
  execute_all: undefined,
  deny_on_first_deny: false,
  permit_on_first_permit: true,
};

function readSemantic(options: unknown): Semantic {
  const name = readOptional('options', options)?.evaluations_semantic ?? 'execute_all';
  const known = SEMANTICS.find((semantic) => semantic === name);
  return (
    known ?? refuseField('options.evaluations_semantic', `one of ${SEMANTICS.join(', ')}`, name)
  );
}

function readItems(given: unknown): unknown[] {
  const items = listAt('evaluations', given ?? []);
  if (items.length <= LIMITS.authzenBatchItems) return items;
  throw new Malformed(
    `evaluations has ${items.length} items, and the limit is ${LIMITS.authzenBatchItems}. Split the batch.`,
  );
}

/** A part that an item gives replaces the default whole. */
function withDefaults(item: unknown, defaults: Values): Values {
  const { subject, action, resource, context } = objectAt('An item', item);
  return {
    subject: subject ?? defaults.subject,
    action: action ?? defaults.action,
    resource: resource ?? defaults.resource,
    context: context ?? defaults.context,
  };
}

function answerBatch(
  items: (Query | Malformed)[],
  semantic: Semantic,
  point: DecisionPoint,
): Answer {
  const evaluations: AuthzenDecision[] = [];
  const verdicts: Summary['verdicts'] = [];
  for (const item of items) {
    if (item instanceof Malformed) {
      evaluations.push(itemError(400, item.message));
      verdicts.push(undefined);
    } else {
      const verdict = point.decide(item);
      evaluations.push(toDecision(verdict));
      verdicts.push(statedOf(verdict));
    }
    if (evaluations.at(-1)?.decision === ENDS_AT[semantic]) break;
  }
  return { ...json(200, { evaluations }), verdicts };
}

function readBatchBack(parsed: ParsedAnswer): Summary {
  return parsed.status === 200 ? readDecisionsBack(decisionsIn(parsed)) : {};
}

export function readBatch(request: PdpRequest): Reading {
  const body = readBody(request);
  const semantic = readSemantic(body.options);
  const given = readItems(body.evaluations);
  if (given.length === 0) return readEvaluation(request);
  // A default that is no object refuses the request. An incomplete one fails only the items that use it.
  for (const key of ['subject', 'action', 'resource', 'context']) readOptional(key, body[key]);

  const asked = askedIn(request);
  const items = given.map((item) => orMalformed(() => readQuery(withDefaults(item, body), asked)));
  for (const item of items) if (!(item instanceof Malformed)) warnOfIgnoredScope(request, item);
  const endsEarly = semantic !== 'execute_all';
  return {
    queries: items.map((item) => describeQuery(item instanceof Malformed ? {} : item)),
    isBatch: true,
    asked,
    answer: (point) => answerBatch(items, semantic, point),
    readBack: readBatchBack,
    damage: (fault, parsed, item) => damage(fault, parsed, { item, endsEarly }),
  };
}
