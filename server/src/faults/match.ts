import type { JournalQuery, JournalWrite } from '#contracts/schemas/control.js';
import type { ExactQuery, Outcome, Route, RuleMatch } from '#contracts/schemas/faults.js';
import { compileGlob } from '#contracts/text/glob.js';
import { isRecord } from '#contracts/validation/mistakes.js';
import { canonicalJson } from '#contracts/notation/json.js';

/** What a rule, a release or a journal filter can select one query by. */
export interface Facts {
  route: Route | null;
  query: JournalQuery | null;
  outcome: Outcome | null;
  /** What else makes this query the one it is: a delegation's actors, or an OAuth client. */
  variant?: string | undefined;
  write?: JournalWrite | undefined;
}

/** A request with one query is its own item. A batch lists its items. */
export interface RequestFacts<Item extends Facts = Facts> extends Facts {
  batch?: Item[] | undefined;
  /** Without it, the request came over HTTP. */
  wire?: 'grpc' | undefined;
}

export function itemsOf<Item extends Facts>(request: Item & RequestFacts<Item>): Item[] {
  return request.batch ?? [request];
}

export type Matcher = (facts: Facts) => boolean;

export const GLOB_FIELDS = ['subject', 'permission', 'resource', 'organization'] as const;

/** Mappings may have more keys than are wanted, at any depth. All else must be equal. */
function contains(actual: unknown, wanted: unknown): boolean {
  if (Array.isArray(wanted)) return canonicalJson(actual) === canonicalJson(wanted);
  if (!isRecord(wanted)) return actual === wanted;
  if (!isRecord(actual)) return false;
  return Object.entries(wanted).every(
    ([key, value]) => Object.hasOwn(actual, key) && contains(actual[key], value),
  );
}

function isExactly(query: JournalQuery | null, wanted: ExactQuery): boolean {
  return query !== null && contains({ ...query, properties: query.properties ?? {} }, wanted);
}

/** A glob never matches a field that the query does not have. */
export function compileMatch(match: RuleMatch = {}): Matcher {
  const globs = GLOB_FIELDS.flatMap((field) => {
    const pattern = match[field];
    return pattern === undefined ? [] : [{ field, matches: compileGlob(pattern) }];
  });
  return ({ route, query, outcome, write }) =>
    (match.route === undefined || match.route === route) &&
    (match.write === undefined || match.write === (write !== undefined)) &&
    (match.outcome === undefined || match.outcome === outcome) &&
    (match.query === undefined || isExactly(query, match.query)) &&
    globs.every(({ field, matches }) => {
      const value = query?.[field];
      return typeof value === 'string' && matches(value);
    });
}
