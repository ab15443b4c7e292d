// A check is known by what it asks and not by its position, so that a retry meets the same fault.
import { isDeepStrictEqual } from 'node:util';
import { groupBy, uniqueBy } from '../../../group-by.js';
import type { ExactQuery, FaultRule } from '../../../schemas/faults.js';
import { compileGlob } from '../../../text/glob.js';
import { isRecord } from '../../../validation/mistakes.js';
import { type Asked, withNames, withValues } from '../observers/observation.js';

export interface Check {
  /** The fields that are the same on every request, and as much context as tells it from the others. */
  query: ExactQuery;
  /** As it was first asked. */
  first: Asked;
  /** It is the same query as an earlier check, from this ask on: the second, say. */
  fromAsk?: number;
}

const FIELDS = [
  'subject',
  'permission',
  'resource',
  'organization',
  'application',
  'relation',
] as const;

function contains(actual: unknown, wanted: unknown): boolean {
  if (!isRecord(wanted)) return isDeepStrictEqual(actual, wanted);
  return (
    isRecord(actual) && Object.entries(wanted).every(([key, value]) => contains(actual[key], value))
  );
}

export function isAsking(check: Check, asked: Asked): boolean {
  return (
    check.first.isList === asked.isList &&
    contains(asked.query, withValues(check.query, asked.values))
  );
}

/** The times that the check was asked, without those that come before its turn. */
export function asksOf(check: Check, asked: Asked[]): Asked[] {
  return asked.filter((each) => isAsking(check, each)).slice((check.fromAsk ?? 1) - 1);
}

/** Only those parts of `value` that all of `others` have too, or only those that they do not. */
function partsOf(value: unknown, others: unknown[], kept: 'shared' | 'own'): unknown {
  if (!isRecord(value)) {
    const isShared = others.every((other) => isDeepStrictEqual(other, value));
    return isShared === (kept === 'shared') ? value : undefined;
  }
  const parts = Object.entries(value)
    .map(([key, part]) => {
      const otherParts = others.map((other) => (isRecord(other) ? other[key] : undefined));
      return [key, partsOf(part, otherParts, kept)];
    })
    .filter(([, part]) => part !== undefined);
  return parts.length > 0 ? Object.fromEntries(parts) : undefined;
}

function queryKey({ isList, query }: Asked): string {
  return JSON.stringify([isList, query]);
}

function fieldsKey({ isList, query }: Asked): string {
  return JSON.stringify([isList, ...FIELDS.map((field) => query[field])]);
}

/** The query of another request that stands for each of `first`: the same one, or else the likest that is left. */
function counterparts(first: Asked[], run: Asked[]): Map<Asked, Asked> {
  const pairs = new Map<Asked, Asked>();
  const left = new Set(run);
  const keys = [
    queryKey,
    fieldsKey,
    ({ isList, query }: Asked) => JSON.stringify([isList, query.permission]),
  ];
  for (const keyOf of keys) {
    const candidates = groupBy(left, keyOf);
    for (const asked of first) {
      const other = pairs.has(asked) ? undefined : candidates.get(keyOf(asked))?.shift();
      if (other && left.delete(other)) pairs.set(asked, other);
    }
  }
  return pairs;
}

/** Puts a captured value's name in its place, in each text that the other requests do not have. */
function withCapturedNames(runs: Asked[][]): Asked[][] {
  const texts = runs.map((run) => JSON.stringify(run.map(({ query }) => query)));
  const isNew = (text: string): boolean =>
    !texts.every((all) => all.includes(JSON.stringify(text)));
  return runs.map((run) =>
    run.map((asked) => ({ ...asked, query: withNames(asked.query, asked.values, isNew) })),
  );
}

/** The checks in what the app asked on each of several requests. */
export function checksIn(runs: Asked[][]): Check[] {
  const [firstRun = [], ...otherRuns] = withCapturedNames(runs);
  const first = uniqueBy(firstRun, queryKey);
  const pairs = otherRuns.map((run) => counterparts(first, uniqueBy(run, queryKey)));
  const stable = first.map((asked) => {
    const others = pairs.flatMap((pair) => pair.get(asked)?.query ?? []);
    const query = (partsOf(asked.query, others, 'shared') ?? {}) as ExactQuery;
    const fields = Object.fromEntries(
      FIELDS.flatMap((name) => (name in query ? [[name, query[name]]] : [])),
    );
    return { asked, query, fields, key: JSON.stringify([asked.isList, fields]) };
  });
  const alike = groupBy(stable, ({ key }) => key);
  // Context may hold a time that two requests share by chance, so it is used only where it has to be.
  const checks = stable.map(({ asked, query, fields, key }): Check => {
    const others = (alike.get(key) ?? []).map((other) => other.query);
    const own = partsOf(query, others, 'own') as ExactQuery | undefined;
    return { query: { ...own, ...fields }, first: asked };
  });
  return uniqueBy(checks, ({ query, first }) => JSON.stringify([first.isList, query]));
}

function describeQuery({ query, first }: Check): string {
  const { permission, relation, resource } = first.query;
  const name = permission ?? relation ?? 'a check';
  const target = 'resource' in query ? resource : resource?.replace(/:.*/s, ':*');
  const extra = query.context ?? query.properties;
  return [
    first.isList && 'the list for',
    name,
    target && `on ${target}`,
    extra && `with ${JSON.stringify(extra)}`,
  ]
    .filter(Boolean)
    .join(' ');
}

/** Such as `doc.view on doc:7`, with whatever else tells it from the route's other checks. */
export function describeCheck(check: Check, all: Check[] = []): string {
  const text = describeQuery(check);
  const { permission, resource } = check.first.query;
  const twins = all.filter(
    (other) =>
      other.first.query.permission === permission && other.first.query.resource === resource,
  );
  const words = { subject: 'for', organization: 'in', application: 'of', relation: 'as' } as const;
  const more = Object.entries(words).flatMap(([field, word]) => {
    const valueOf = ({ first }: Check): unknown => Reflect.get(first.query, field);
    return twins.some((twin) => valueOf(twin) !== valueOf(check))
      ? `${word} ${valueOf(check) ?? 'none'}`
      : [];
  });
  return [text, ...more, ...(check.fromAsk ? [`(from ask ${check.fromAsk} on)`] : [])].join(' ');
}

export function permissionOf({ first: { query } }: Check): string {
  return query.permission ?? query.relation ?? '';
}

/** What names the check in `advisory` or `anyOf`. */
export function globOf(check: Check): string {
  return permissionOf(check).replaceAll('*', '?') || '*';
}

export function isNamed(globs: string[], check: Check): boolean {
  return globs.some((glob) => compileGlob(glob)(permissionOf(check)));
}

/** The same for the checks of each row of a list, which run the same code. */
export function kindOf({ isList, query }: Asked): string {
  return JSON.stringify([isList, query.permission, query.relation, query.resource?.split(':')[0]]);
}

export function isSameKind(one: Check, other: Check): boolean {
  return kindOf(one.first) === kindOf(other.first);
}

export function isGrant({ isList, outcome }: Asked): boolean {
  return isList || outcome === 'granted';
}

export function denialOf({ first }: Check): string {
  return first.isList ? 'empty-list' : 'deny';
}

export const DENY_THE_REST: FaultRule[] = [
  { match: { route: 'list' }, fault: 'empty-list' },
  { match: { route: 'check' }, fault: 'deny' },
];
