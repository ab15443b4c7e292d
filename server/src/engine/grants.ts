import { clip } from '#contracts/text/printable.js';
import type { GrantIndex, IndexedGrant } from '../policy/grant-index.js';
import { type Reason, unmetCondition } from './conditions.js';
import type { Query } from './types.js';

const MOST_MISSES = 5;

export interface GrantSearch {
  /** The first deny that applies, or else the first permit. */
  winner: IndexedGrant | undefined;
  /** Why permits that name the subject and the permission do not apply. */
  misses: string[];
}

export function describeGrant({ position, privilege }: IndexedGrant): string {
  return `grants[${position}] (${clip(privilege)})`;
}

function wrongScope(field: string, only?: string, asked?: string): Reason | undefined {
  if (only === undefined || only === asked) return undefined;
  return () => `it is for ${field} ${clip(only)}, and the query has ${clip(asked ?? 'none')}`;
}

function whyNot(grant: IndexedGrant, query: Query, now: number): Reason | undefined {
  const { written } = grant;
  if (now < grant.validFrom) return () => `it starts at ${written.validFrom}`;
  if (now > grant.validUntil) return () => `it ended at ${written.validUntil}`;
  return (
    wrongScope('organization', written.organization, query.organization) ??
    wrongScope('application', written.application, query.application) ??
    wrongScope('resource', written.resource, query.resource) ??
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
