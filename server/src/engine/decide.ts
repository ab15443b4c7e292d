import type { RaisedAal } from '#contracts/schemas/building-blocks.js';
import type { Outcome } from '#contracts/schemas/faults.js';
import { clip } from '#contracts/text/printable.js';
import { keyOf } from '#contracts/notation/reference.js';
import { Meter } from '../policy/expressions/cost.js';
import type { IndexedGrant } from '../policy/grant-index.js';
import type { IndexedPolicy } from '../policy/index-policy.js';
import type { RecordedOutcome } from '../policy/recorded-index.js';
import { describeGrant, type GrantSearch, searchGrants } from './grants.js';
import { findRelation } from './relations.js';
import { describeRule, type RuleMatch, RuleSearch } from './rules.js';
import type { Query, Rules, Verdict } from './types.js';

export function outcomeOf(verdict: Pick<Verdict, 'allowed' | 'requiredAal'>): Outcome {
  if (!verdict.allowed) return 'denied';
  return verdict.requiredAal === null ? 'granted' : 'step-up';
}

const DEPRECATED: GrantSearch = {
  winner: undefined,
  misses: ['The permission is deprecated, which voids its grants.'],
};

/**
 * A recorded query is answered as recorded. Otherwise a deny wins, from a grant or a rule. Then come
 * permits: grants, rules and relations. Anything else is denied.
 * Afterwards, `meter` holds what the query's expressions cost.
 */
export function decide(rules: Rules, query: Query, now: number, meter = new Meter()): Verdict {
  const { policy } = rules;
  const subject = keyOf(query.subject);
  const declared = policy.permissions.get(query.permission);
  const verdict: Verdict = {
    allowed: false,
    requiredAal: null,
    policyVersion: query.organization ? (policy.versions.get(query.organization) ?? 0) : 0,
    matched: [],
    explanation: [],
    decidedBy: undefined,
  };
  const recorded = rules.hasOwnTuples ? undefined : policy.recorded?.lookUp(query, meter);
  if (recorded) return replay(recorded, rules, query, verdict);

  const grants = declared?.deprecated
    ? DEPRECATED
    : searchGrants(policy.grants, subject, query, now);
  const covering = policy.rules.lookUp(query.permission);
  const search = covering.length > 0 ? new RuleSearch(covering, policy, query, meter) : undefined;
  let match = grants.winner?.written.effect === 'deny' ? undefined : search?.findDeny();
  if (!grants.winner) match ??= search?.findPermit();

  if (match) {
    applyRule(match, verdict);
  } else if (grants.winner) {
    applyGrant(grants.winner, query, verdict);
  } else {
    const relation = query.relation ?? declared?.relation;
    const remark = relation && tryRelation(rules, subject, relation, query, verdict);
    if (!verdict.allowed) {
      verdict.explanation.push(
        `Denied by default: nothing permits ${query.permission} for ${clip(subject)}.`,
        ...grants.misses,
        ...(search ? search.misses : unknownNames(policy, subject, query.permission)),
      );
      if (policy.recorded) verdict.explanation.push('The recording does not hold this query.');
    }
    if (remark) verdict.explanation.push(remark);
  }

  if (verdict.allowed) demandStepUp(levelFor(rules, query, declared?.requiredAal), query, verdict);
  return verdict;
}

function replay(
  { outcome, position, verdict: whole }: RecordedOutcome,
  rules: Rules,
  query: Query,
  verdict: Verdict,
): Verdict {
  const key = `recorded[${position}]`;
  verdict.allowed = outcome !== 'denied';
  verdict.matched.push({ type: verdict.allowed ? 'recorded' : 'deny', key });
  verdict.explanation.push(`Answered as in ${key}: ${outcome}.`);
  if (outcome === 'granted') demandStepUp(levelFor(rules, query), query, verdict);
  if (outcome === 'step-up') {
    // A recording does not say which level was asked for, so it is the next one up.
    const declared = rules.policy.permissions.get(query.permission)?.requiredAal;
    const isRaised = query.currentAal === 'aal2' || query.currentAal === 'aal3';
    verdict.requiredAal = isRaised ? 'aal3' : (declared ?? 'aal2');
  }
  if (whole && outcomeOf(verdict) === outcome) verdict.whole = whole;
  return verdict;
}

function unknownNames(policy: IndexedPolicy, subject: string, permission: string): string[] {
  const lines = [];
  if (!policy.permissions.has(permission))
    lines.push('The policy does not declare this permission.');
  if (!policy.grants.knows(subject)) lines.push('No grant names this subject.');
  return lines;
}

function applyGrant(grant: IndexedGrant, { permission }: Query, verdict: Verdict): void {
  const { effect, role } = grant.written;
  verdict.allowed = effect !== 'deny';
  const type = effect === 'deny' ? 'deny' : role === undefined ? 'permission' : 'role';
  verdict.decidedBy = { key: 'grants', position: grant.position };
  verdict.matched.push({ type, key: role ?? permission });
  verdict.explanation.push(explainEffect(verdict, describeGrant(grant)));
}

function applyRule({ rule, failure }: RuleMatch, verdict: Verdict): void {
  const { effect, name = `rules[${rule.position}]` } = rule.written;
  verdict.allowed = effect !== 'deny';
  verdict.decidedBy = { key: 'rules', position: rule.position };
  verdict.matched.push({ type: verdict.allowed ? 'rule' : 'deny', key: name });
  verdict.explanation.push(explainEffect(verdict, describeRule(rule)));
  if (failure !== undefined) {
    verdict.explanation.push(`Its "if" failed, as ${failure}. A deny that fails applies.`);
  }
}

function explainEffect({ allowed }: Verdict, source: string): string {
  return allowed
    ? `Permitted by ${source}.`
    : `Denied by ${source}: a deny wins over every permit.`;
}

/** Permits the verdict if the relation holds. Either way it gives a line of explanation. */
function tryRelation(
  { tuples, findRelation: ownSearch }: Rules,
  subject: string,
  relation: string,
  query: Query,
  verdict: Verdict,
): string {
  const { resource, organization, context } = query;
  const name = clip(relation);
  if (!resource?.includes(':')) return `The relation ${name} needs a resource such as "item:7".`;
  const found = ownSearch
    ? ownSearch(relation, resource, query)
    : findRelation({ tuples, organization }, subject, relation, resource, context);
  if (!found) return `No tuple makes the subject ${name} of ${clip(resource)}.`;
  const { tuple, unmet } = found;
  const fact = `${clip(tuple.subject)} is ${clip(tuple.relation)} of ${clip(tuple.object)}`;
  if (unmet) return `The tuple "${fact}" does not apply: ${unmet()}.`;
  verdict.allowed = true;
  verdict.matched.push({ type: 'relation', key: relation });
  const group = tuple.subject === subject ? '' : '; the subject is a member of that group';
  const parent = tuple.object === resource ? '' : `; ${clip(resource)} lies under that object`;
  return `Permitted by the relation ${name}: ${fact}${group}${parent}.`;
}

function levelFor(rules: Rules, query: Query, declared?: RaisedAal): RaisedAal | undefined {
  if (declared) return declared;
  return rules.forcedStepUp.some((matches) => matches(query.permission)) ? 'aal2' : undefined;
}

function demandStepUp(level: RaisedAal | undefined, { currentAal }: Query, verdict: Verdict): void {
  if (!level || currentAal === level || currentAal === 'aal3') return;
  verdict.requiredAal = level;
  verdict.explanation.push(
    `Step-up first: this needs ${level}, and the query has ${clip(currentAal)}.`,
  );
}
