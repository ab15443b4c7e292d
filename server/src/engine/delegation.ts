import { keyOf, parseReference } from '#contracts/notation/reference.js';
import { Meter } from '../policy/expressions/cost.js';
import { decide } from './decide.js';
import type { Query, Rules, Verdict } from './types.js';

export interface DelegatedQuery extends Query {
  /** As `agent:ID`, the current actor first. */
  actors: string[];
  grantId: string | undefined;
}

export interface DelegatedVerdict extends Pick<Verdict, 'allowed' | 'requiredAal'> {
  policyVersion: number;
  reason?: 'agent_not_active' | 'delegation_grant_not_active';
  /** The subject's verdict, then each actor's. */
  parts: { subject: string; verdict: Verdict }[];
}

/** Allows only what the subject and every actor are all allowed. */
export function decideDelegated(
  rules: Rules,
  query: DelegatedQuery,
  now: number,
): DelegatedVerdict {
  // The parts share one allowance, so that many actors cannot multiply what expressions may cost.
  const meter = new Meter();
  // Production does not pass the level on, so a step-up permission always asks for step-up.
  const parts = [query.subject, ...query.actors.map(parseReference)].map((subject) => ({
    subject: keyOf(subject),
    verdict: decide(rules, { ...query, subject, currentAal: 'aal1' }, now, meter),
  }));
  const policyVersion = parts[0]?.verdict.policyVersion ?? 0;
  const reason = refusal(rules, query, now);
  if (reason) return { allowed: false, requiredAal: null, policyVersion, reason, parts: [] };
  const allowed = parts.every(({ verdict }) => verdict.allowed);
  const requiredAal = parts.find(({ verdict }) => verdict.requiredAal)?.verdict.requiredAal ?? null;
  return { allowed, requiredAal: allowed ? requiredAal : null, policyVersion, parts };
}

function refusal(
  { policy }: Rules,
  { subject, actors, grantId }: DelegatedQuery,
  now: number,
): DelegatedVerdict['reason'] {
  if (!actors.every((actor) => policy.activeAgents.has(actor))) return 'agent_not_active';
  if (grantId === undefined) return undefined;
  const grant = policy.delegations.get(grantId);
  const covers = grant?.subject === keyOf(subject) && grant.agent === actors[0];
  if (!covers || !grant.active || now > grant.validUntil) return 'delegation_grant_not_active';
  return undefined;
}
