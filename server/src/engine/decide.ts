import type { RaisedAal } from '#contracts/schemas/building-blocks.js';
import type { Outcome } from '#contracts/schemas/faults.js';
import { clip } from '#contracts/text/printable.js';
import { keyOf } from '../notation/reference.js';
import { describeGrant, type GrantSearch, searchGrants } from './grants.js';
import { findRelation } from './relations.js';
import type { Query, Rules, Verdict } from './types.js';

export function outcomeOf(verdict: Pick<Verdict, 'allowed' | 'requiredAal'>): Outcome {
  if (!verdict.allowed) return 'denied';
  return verdict.requiredAal === null ? 'granted' : 'step-up';
}

/** A deny wins, then the first permit, then a relation; anything else is denied. */
export function decide(rules: Rules, query: Query, now: number): Verdict {
  const { policy } = rules;
  const subject = keyOf(query.subject);
  const declared = policy.permissions.get(query.permission);
  const verdict: Verdict = {
    allowed: false,
    requiredAal: null,
    policyVersion: query.organization ? (policy.versions.get(query.organization) ?? 0) : 0,
    matched: [],
    explanation: [],
  };

  const { winner, misses }: GrantSearch = declared?.deprecated
    ? { winner: undefined, misses: ['The permission is deprecated, which voids its grants.'] }
    : searchGrants(policy.grants, subject, query, now);

  if (winner) {
    const { effect, role } = winner.written;
    verdict.allowed = effect !== 'deny';
    const type = effect === 'deny' ? 'deny' : role === undefined ? 'permission' : 'role';
    verdict.matched.push({ type, key: role ?? query.permission });
    verdict.explanation.push(
      verdict.allowed
        ? `Permitted by ${describeGrant(winner)}.`
        : `Denied by ${describeGrant(winner)}: a deny wins over every permit.`,
    );
  } else {
    const relation = query.relation ?? declared?.relation;
    const remark = relation && tryRelation(rules, subject, relation, query, verdict);
    if (!verdict.allowed) {
      verdict.explanation.push(
        `Denied by default: nothing permits ${query.permission} for ${clip(subject)}.`,
        ...misses,
      );
      if (!declared) verdict.explanation.push('The policy does not declare this permission.');
      if (!policy.grants.knows(subject)) verdict.explanation.push('No grant names this subject.');
    }
    if (remark) verdict.explanation.push(remark);
  }

  if (verdict.allowed) demandStepUp(levelFor(rules, query, declared?.requiredAal), query, verdict);
  return verdict;
}

/** Permits the verdict if the relation holds. Either way it gives a line of explanation. */
function tryRelation(
  { tuples }: Rules,
  subject: string,
  relation: string,
  { resource, organization, context }: Query,
  verdict: Verdict,
): string {
  const name = clip(relation);
  if (!resource?.includes(':')) return `The relation ${name} needs a resource such as "item:7".`;
  const found = findRelation({ tuples, organization }, subject, relation, resource, context);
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
