import { clip } from '#contracts/text/printable.js';
import type { GrantIndex, IndexedGrant } from '../policy/grant-index.js';
import { unmetCondition } from './conditions.js';
import { MOST_MISSES, type Reason, wrongScope } from './reasons.js';
import type { Query } from './types.js';

export interface GrantSearch {
  /** The first deny that applies, or else the first permit. */
  winner: IndexedGrant | undefined;
  /** Why permits that name the subject and the permission do not apply. */
  misses: string[];
}

export function describeGrant({ position, privilege }: IndexedGrant): string {
  return `grants[${position}] (${clip(privilege)})`;
}

function outOfScope(field: string, only?: string, asked?: string): Reason | undefined {
  return only === undefined || only === asked ? undefined : wrongScope(field, only, asked);
}

function whyNot(grant: IndexedGrant, query: Query, now: number): Reason | undefined {
  const { written } = grant;
  if (now < grant.validFrom) return () => `it starts at ${written.validFrom}`;
  if (now > grant.validUntil) return () => `it ended at ${written.validUntil}`;
  return (
    outOfScope('organization', written.organization, query.organization) ??
    outOfScope('application', written.application, query.application) ??
    outOfScope('resource', written.resource, query.resource) ??
    unmetCondition(written.when, query.context)
  );
}

export function searchGrants(
  grants: GrantIndex,
  subject: string,
  query: Query,
  now: number,
): GrantSearch {
  let deny: IndexedGrant | undefined;
  let permit: IndexedGrant | undefined;
  const misses: string[] = [];
  for (const grant of grants.lookUp(subject, query.permission, query)) {
    const isDeny = grant.written.effect === 'deny';
    const rival = isDeny ? deny : permit;
    if (rival && rival.position < grant.position) continue;
    const reason = whyNot(grant, query, now);
    if (reason === undefined) {
      if (isDeny) deny = grant;
      else permit = grant;
    } else if (!isDeny && misses.length < MOST_MISSES) {
      misses.push(`${describeGrant(grant)} does not apply: ${reason()}.`);
    }
  }
  return { winner: deny ?? permit, misses };
}
