// A plan is a check that leaves the resource's id open, and whose denial is KIND_ALWAYS_DENIED.
import { isRecord } from '#contracts/validation/mistakes.js';
import type { Query } from '../../engine/types.js';
import { type Answer, json, type Summary } from '../../wire/answer.js';
import type { DecisionPoint } from '../decision-point.js';
import { describeQuery } from '../describe-query.js';
import type { FaultMeaning, ParsedAnswer, Reading } from '../dialect.js';
import { withFields } from '../loose-json.js';
import type { Values } from '../malformed.js';
import type { PdpRequest } from '../request.js';
import { filterResources, intersect, type ResourceFilter } from '../resource-filter.js';
import { nextUlid } from '../ulid.js';
import { verdictFieldFaults } from '../verdict-field.js';
import { FAULTS } from './faults.js';
import { queriesFor } from './queries.js';
import { type PlanRequest, readPlanRequest } from './read-request.js';

const ALWAYS = 'KIND_ALWAYS_ALLOWED';
const NEVER = 'KIND_ALWAYS_DENIED';
const CONDITIONAL = 'KIND_CONDITIONAL';

/** Protobuf's JSON may give an enum by its number. */
const GRANTS = new Map<unknown, boolean>([
  [ALWAYS, true],
  [1, true],
  [NEVER, false],
  [2, false],
  [CONDITIONAL, true],
  [3, true],
]);

function expression(operator: string, ...operands: object[]): object {
  return { expression: { operator, operands } };
}

function toWire({ isExcept, ids }: ResourceFilter): Values {
  if (ids.length === 0) return { kind: isExcept ? ALWAYS : NEVER };
  const id = { variable: 'request.resource.id' };
  const isListed =
    ids.length === 1
      ? expression('eq', id, { value: ids[0] })
      : expression('in', id, { value: ids });
  return { kind: CONDITIONAL, condition: isExcept ? expression('not', isListed) : isListed };
}

/** Drops the condition too. An app that ignores `kind` would otherwise still filter, and go unnoticed. */
function setFilter(parsed: ParsedAnswer, _place: undefined, filter: object): void {
  parsed.body = withFields(parsed.body, { filter, meta: undefined });
}

const PLAN_FAULTS: Record<string, FaultMeaning<undefined>> = {
  // 2 is the number of KIND_ALWAYS_DENIED.
  ...verdictFieldFaults('kind', setFilter, { grant: ALWAYS, number: 2 }),
  deny: {
    description: 'A well-formed denial.',
    damage: (parsed, place) => setFilter(parsed, place, { kind: NEVER }),
  },
};

/** All the actions of a plan share one filter, so it has no items to lose or to mix up. */
function skipsFault(fault: string): boolean {
  return Object.hasOwn(FAULTS, fault) && !Object.hasOwn(PLAN_FAULTS, fault);
}

function answerPlan(
  request: PdpRequest,
  { requestId, kind, resource, actions, isSingle }: PlanRequest,
  queries: Query[],
  point: DecisionPoint,
): Answer {
  const found = queries.map((query) => filterResources(point, { query, type: kind }, request));
  const filter = toWire(found.map((each) => each.filter).reduce(intersect));
  const recorded = found.every(({ whole }) => whole) ? found[0]?.whole : undefined;
  const body = {
    requestId,
    ...(isSingle ? { action: actions[0] } : { actions }),
    resourceKind: kind,
    policyVersion: resource.policyVersion,
    filter,
    ...recorded,
    cerbosCallId: nextUlid(),
  };
  const verdicts = found.map(({ outcome, explanation }) => ({ outcome, explanation }));
  return { ...json(200, body), verdicts, skipsFault };
}

function readBack({ status, body }: ParsedAnswer, count: number): Summary {
  if (status !== 200 || !isRecord(body) || !isRecord(body.filter)) return {};
  const grants = GRANTS.get(body.filter.kind);
  if (grants === undefined) return {};
  const { filter, meta, validationErrors } = body;
  const whole = {
    filter,
    ...(!!meta && { meta }),
    ...(!!validationErrors && { validationErrors }),
  };
  return {
    verdicts: Array(count).fill({ outcome: grants ? 'granted' : 'denied', explanation: [] }),
    wholeVerdicts: Array(count).fill(whole),
    skipsFault,
  };
}

export function readPlan(request: PdpRequest): Reading {
  const plan = readPlanRequest(request);
  // The filter is that of all the actions together, and its metadata depends on how they are given.
  plan.asked.plan = plan.isSingle ? plan.actions[0] : plan.actions;
  const queries = queriesFor(plan)(plan);
  return {
    queries: queries.map(describeQuery),
    isBatch: queries.length > 1,
    asked: plan.asked,
    answer: (point) => answerPlan(request, plan, queries, point),
    readBack: (parsed) => readBack(parsed, queries.length),
    damage: (fault, parsed) => PLAN_FAULTS[fault]?.damage(parsed, undefined),
  };
}
