import { CERBOS_BATCH_LIMIT } from '#contracts/schemas/cerbos.js';
import type { Query } from '../../engine/types.js';
import { LIMITS } from '../../limits/limits.js';
import { type Answer, json } from '../../wire/answer.js';
import { type DecisionPoint, statedOf } from '../decision-point.js';
import { describeQuery } from '../describe-query.js';
import type { Reading } from '../dialect.js';
import { bodyOf, Malformed, type Values } from '../malformed.js';
import type { PdpRequest } from '../request.js';
import { nextUlid } from '../ulid.js';
import { error } from './error.js';
import { FAULTS } from './faults.js';
import { type CheckRequest, type Entry, type Party, readRequest } from './read-request.js';
import { ALLOW, DENY, type Place, readVerdictBack } from './results.js';

interface Item extends Place {
  query: Query;
}

/** A policy version and a scope choose Cerbos's policy, so they are part of what is asked. */
function contextOf(principal: Party, resource: Party): Values {
  const context: Values = {};
  if (principal.policyVersion) context.principalPolicyVersion = principal.policyVersion;
  if (principal.scope) context.principalScope = principal.scope;
  if (resource.policyVersion) context.resourcePolicyVersion = resource.policyVersion;
  if (resource.scope) context.resourceScope = resource.scope;
  return context;
}

function itemsOf({ principal, roles, entries }: CheckRequest): Item[] {
  const subject = { type: 'user', id: principal.id };
  const ofSubject = { ...principal.attr, roles };
  const items: Item[] = [];
  for (const [index, { kind, resource, actions }] of entries.entries()) {
    const context = contextOf(principal, resource);
    const properties = resource.attr
      ? { subject: ofSubject, resource: resource.attr }
      : { subject: ofSubject };
    for (const action of actions) {
      const query: Query = {
        subject,
        permission: action,
        organization: undefined,
        application: undefined,
        resource: `${kind}:${resource.id}`,
        resourceType: kind,
        relation: undefined,
        context,
        currentAal: 'aal1',
        properties,
      };
      items.push({ entries, index, action, query });
    }
  }
  return items;
}

/** Why Cerbos, with its default limits, would refuse so large a batch. */
function excessIn(entries: Entry[]): string | undefined {
  const limit = `and the limit is ${CERBOS_BATCH_LIMIT}.`;
  if (entries.length > CERBOS_BATCH_LIMIT) return `There are ${entries.length} resources, ${limit}`;
  const crowded = entries.find(({ actions }) => actions.length > CERBOS_BATCH_LIMIT);
  return crowded && `A resource has ${crowded.actions.length} actions, ${limit}`;
}

function answerCheck(check: CheckRequest, items: Item[], point: DecisionPoint): Answer {
  const verdicts = items.map(({ query }) => statedOf(point.decide(query)));
  let next = 0;
  const results = check.entries.map(
    ({ kind, resource: { id, policyVersion, scope }, actions }) => ({
      resource: { id, kind, policyVersion, scope },
      actions: Object.fromEntries(
        actions.map((action) => [action, verdicts[next++]?.outcome === 'granted' ? ALLOW : DENY]),
      ),
    }),
  );
  const answer = json(200, { requestId: check.requestId, results, cerbosCallId: nextUlid() });
  answer.verdicts = verdicts;
  return answer;
}

export function readCheck(request: PdpRequest): Reading {
  const check = readRequest(bodyOf(request));
  const items = itemsOf(check);
  // A real Cerbos may have had its limits raised, so a larger batch is still read for --upstream.
  const excess = excessIn(check.entries);
  if (excess && items.length > LIMITS.relayedBatchItems) throw new Malformed(excess);
  return {
    queries: items.map(({ query }) => describeQuery(query)),
    isBatch: true,
    answer: (point) => (excess ? error(400, excess) : answerCheck(check, items, point)),
    readBack: (parsed) =>
      parsed.status === 200 ? { verdicts: items.map((item) => readVerdictBack(parsed, item)) } : {},
    damage(fault, parsed, place) {
      const item = items[place];
      if (item) FAULTS[fault]?.damage(parsed, item);
    },
  };
}
