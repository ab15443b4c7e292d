import { compileGlob } from '#contracts/text/glob.js';
import type { JournalQuery } from '#contracts/schemas/control.js';
import type { Match, Outcome, Route } from '#contracts/schemas/faults.js';

/** What a rule, a release or a journal filter can select a request by. */
export interface Facts {
  route: Route | null;
  query: JournalQuery | null;
  outcome: Outcome | null;
  /** What else makes this request the one it is: a delegation's actors, or an OAuth client. */
  variant?: string | undefined;
}

export type Matcher = (facts: Facts) => boolean;

export const GLOB_FIELDS = ['subject', 'permission', 'resource', 'organization'] as const;

/** A glob never matches a field that the query does not have. */
export function compileMatch(match: Match = {}): Matcher {
  const globs = GLOB_FIELDS.flatMap((field) => {
    const pattern = match[field];
    return pattern === undefined ? [] : [{ field, matches: compileGlob(pattern) }];
  });
  return ({ route, query, outcome }) =>
    (match.route === undefined || match.route === route) &&
    (match.outcome === undefined || match.outcome === outcome) &&
    globs.every(({ field, matches }) => {
      const value = query?.[field];
      return typeof value === 'string' && matches(value);
    });
}
