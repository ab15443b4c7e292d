import { type AuthzenDecision, type Semantic, SEMANTICS } from '#contracts/schemas/authzen.js';
import { isRecord } from '#contracts/validation/mistakes.js';
import type { Query } from '../../engine/types.js';
import { LIMITS } from '../../limits/limits.js';
import { type Answer, json, type Summary } from '../../wire/answer.js';
import { type DecisionPoint, statedOf } from '../decision-point.js';
import { describeQuery } from '../describe-query.js';
import type { ParsedAnswer, Reading } from '../dialect.js';
import type { PdpRequest } from '../request.js';
import { itemError, readDecisionsBack, toDecision } from './decisions.js';
import { readEvaluation, refused } from './evaluation.js';
import { damage, decisionsIn } from './faults.js';
import {
  askedIn,
  mistyped,
  type Parts,
  queryOf,
  readBody,
  readOptional,
  readParts,
  warnOfIgnoredScope,
} from './read-parts.js';
import { Refusal } from './refusal.js';

/** The decision after which each semantic evaluates nothing more. */
const ENDS_AT: Record<Semantic, boolean | undefined> = {
  execute_all: undefined,
  deny_on_first_deny: false,
  permit_on_first_permit: true,
};

function readSemantic(given: unknown): Semantic | Refusal {
  const options = readOptional('options', given);
  if (options instanceof Refusal) return options;
  const name = options?.evaluations_semantic ?? 'execute_all';
  const known = SEMANTICS.find((semantic) => semantic === name);
  return known ?? mistyped('options.evaluations_semantic', `one of ${SEMANTICS.join(', ')}`, name);
}

function readItems(given: unknown): unknown[] | Refusal {
  const items = given ?? [];
  if (!Array.isArray(items)) return mistyped('evaluations', 'a list', items);
  if (items.length <= LIMITS.authzenBatchItems) return items;
  return new Refusal(
    `evaluations has ${items.length} items, and the limit is ${LIMITS.authzenBatchItems}. Split the batch.`,
  );
}

/** A default that is incomplete spoils only the items that use it. One that is no object spoils all. */
function readDefaults(body: Record<string, unknown>): Parts | Refusal {
  for (const key of ['subject', 'action', 'resource', 'context']) {
    const value = readOptional(key, body[key]);
    if (value instanceof Refusal) return value;
  }
  return readParts(body);
}

function answerBatch(items: (Query | Refusal)[], semantic: Semantic, point: DecisionPoint): Answer {
  const evaluations: AuthzenDecision[] = [];
  const verdicts: Summary['verdicts'] = [];
  for (const item of items) {
    if (item instanceof Refusal) {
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
  if (body instanceof Refusal) return refused(body);
  const semantic = readSemantic(body.options);
  if (semantic instanceof Refusal) return refused(semantic);
  const given = readItems(body.evaluations);
  if (given instanceof Refusal) return refused(given);
  if (given.length === 0) return readEvaluation(request);
  const defaults = readDefaults(body);
  if (defaults instanceof Refusal) return refused(defaults);

  const asked = askedIn(request);
  const items = given.map((item) =>
    isRecord(item)
      ? queryOf(readParts(item, defaults), asked)
      : mistyped('An item', 'an object', item),
  );
  for (const item of items) if (!(item instanceof Refusal)) warnOfIgnoredScope(request, item);
  const endsEarly = semantic !== 'execute_all';
  return {
    queries: items.map((item) => describeQuery(item instanceof Refusal ? {} : item)),
    isBatch: true,
    asked,
    answer: (point) => answerBatch(items, semantic, point),
    readBack: readBatchBack,
    damage: (fault, parsed, item) => damage(fault, parsed, { item, endsEarly }),
  };
}
