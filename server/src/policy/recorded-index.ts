import type { Outcome } from '#contracts/schemas/faults.js';
import type { RecordedCheck } from '#contracts/schemas/policy.js';
import { canonicalJson } from '#contracts/notation/json.js';
import { keyOf } from '#contracts/notation/reference.js';
import { digestOf, replaceCredentials, saltsIn } from './credentials.js';
import type { Meter } from './expressions/cost.js';
import { type Query, queryFrom } from './query.js';

export interface RecordedOutcome {
  outcome: Outcome;
  /** Its place under `recorded`. */
  position: number;
  verdict: RecordedCheck['verdict'];
}

const STRICTNESS = { granted: 0, 'step-up': 1, denied: 2 };

/** The salt of an entry's digests. Undefined for one that has none, and is compared as it stands. */
type Salt = string | undefined;

/** The parts of a query that may hold credentials. */
function valuesOf({ context, properties = {}, asked }: Query): unknown[] {
  const { subject = {}, action = {}, resource = {} } = properties;
  return [asked, context, subject, action, resource];
}

/**
 * `identity` is equal for two queries exactly when they ask the same, whatever the order of their
 * keys. `exact` also has the way in which they were asked.
 */
function keysOf(query: Query, salt: Salt): { identity: string; exact: string } {
  const { organization, application, relation, currentAal } = query;
  // The engine takes any other level for aal1.
  const level = currentAal === 'aal2' || currentAal === 'aal3' ? currentAal : 'aal1';
  const given = valuesOf(query);
  const [asked, ...values] =
    salt === undefined ? given : replaceCredentials(given, (secret) => digestOf(secret, salt));
  const identity = canonicalJson([
    namesOf(query),
    organization,
    application,
    relation,
    level,
    values,
  ]);
  return { identity, exact: identity + (asked ? canonicalJson(asked) : '') };
}

function strictestOf(found: (RecordedOutcome | undefined)[]): RecordedOutcome | undefined {
  return found.reduce(
    (a, b) => (!a || (b && STRICTNESS[b.outcome] > STRICTNESS[a.outcome]) ? b : a),
    undefined,
  );
}

function namesOf({ subject, permission, resource, resourceType }: Query): string {
  // Any other type is already told by the resource's first colon.
  const type = resourceType?.includes(':') ? resourceType : undefined;
  return JSON.stringify([keyOf(subject), permission, resource, type]);
}

/** Stands for the dialect of a query that has none, as in the dashboard. */
const NO_DIALECT = 'no dialect';

/** The outcomes that a real PDP gave, found by the whole query. */
export class RecordedIndex {
  readonly permissions = new Set<string>();
  /** Entries that ask what an earlier one asks, and expect something else. The stricter one counts. */
  readonly conflicts: { position: number; earlier: number }[] = [];
  /** The salt of the latest entry that has one. With one salt for a file, a query is hashed once. */
  salt: Salt;
  /** By a query's names, so that most are turned away without a walk through their context. */
  readonly #salts = new Map<string, Set<Salt>>();
  readonly #outcomes = new Map<string, RecordedOutcome>();

  constructor(entries: RecordedCheck[]) {
    entries.forEach((entry, position) => this.add(entry, position));
  }

  add(entry: RecordedCheck, position: number): void {
    const query = queryFrom(entry);
    const [salt] = saltsIn(valuesOf(query));
    const { identity, exact } = keysOf(query, salt);
    const recorded = { outcome: entry.expect, position, verdict: entry.verdict };
    const earlier = this.#keepStricter(exact, recorded);
    if (earlier && earlier.outcome !== entry.expect) {
      this.conflicts.push({ position, earlier: earlier.position });
    }
    const hasOnlyDialect = Object.keys(entry.asked ?? {}).join() === 'dialect';
    if (hasOnlyDialect && !entry.verdict) this.#keepStricter(identity + NO_DIALECT, recorded);
    this.#salts.set(namesOf(query), new Set(this.#salts.get(namesOf(query))).add(salt));
    this.salt = salt || this.salt;
    this.permissions.add(query.permission);
  }

  /**
   * An entry with no `asked` answers whatever else the query has.
   * A batch can repeat one large context, so the walk through it is counted on `meter`.
   */
  lookUp(query: Query, meter?: Meter): RecordedOutcome | undefined {
    const keys = this.#keysOf(query);
    for (const { exact } of keys) meter?.countText(exact);
    const outcomes = this.#outcomes;
    return (
      strictestOf(keys.map(({ exact }) => outcomes.get(exact))) ??
      strictestOf(
        keys.map(({ identity }) => outcomes.get(query.asked ? identity : identity + NO_DIALECT)),
      )
    );
  }

  /** The outcome of the entry that has this query and the same `asked`. */
  outcomeOf(query: Query): Outcome | undefined {
    return strictestOf(this.#keysOf(query).map(({ exact }) => this.#outcomes.get(exact)))?.outcome;
  }

  #keysOf(query: Query): ReturnType<typeof keysOf>[] {
    return [...(this.#salts.get(namesOf(query)) ?? [])].map((salt) => keysOf(query, salt));
  }

  /** Gives what was under the key before. */
  #keepStricter(key: string, recorded: RecordedOutcome): RecordedOutcome | undefined {
    const earlier = this.#outcomes.get(key);
    if (!earlier || STRICTNESS[earlier.outcome] < STRICTNESS[recorded.outcome]) {
      this.#outcomes.set(key, recorded);
    }
    return earlier;
  }
}
