import type { Outcome } from '#contracts/schemas/faults.js';
import type { RecordedCheck } from '#contracts/schemas/policy.js';
import { canonicalJson } from '#contracts/notation/json.js';
import { keyOf } from '#contracts/notation/reference.js';
import { hideCredentials } from './credentials.js';
import type { Meter } from './expressions/cost.js';
import { type Query, queryFrom } from './query.js';

export interface RecordedOutcome {
  outcome: Outcome;
  /** Its place under `recorded`. */
  position: number;
  verdict: RecordedCheck['verdict'];
}

const STRICTNESS = { granted: 0, 'step-up': 1, denied: 2 };

/** Equal for two queries exactly when they ask the same, whatever the order of their keys. */
export function identityOf(query: Query): string {
  const { organization, application, relation, currentAal, context, properties = {} } = query;
  // The engine takes any other level for aal1.
  const level = currentAal === 'aal2' || currentAal === 'aal3' ? currentAal : 'aal1';
  const { subject = {}, action = {}, resource = {} } = properties;
  const values = hideCredentials([context, subject, action, resource]);
  return canonicalJson([namesOf(query), organization, application, relation, level, values]);
}

function namesOf({ subject, permission, resource, resourceType }: Query): string {
  // Any other type is already told by the resource's first colon.
  const type = resourceType?.includes(':') ? resourceType : undefined;
  return JSON.stringify([keyOf(subject), permission, resource, type]);
}

/** Stands for the dialect of a query that has none, as in the dashboard. */
const NO_DIALECT = 'no dialect';

function askedText({ asked }: Query): string {
  return asked ? canonicalJson(hideCredentials(asked)) : '';
}

/** The outcomes that a real PDP gave, found by the whole query. */
export class RecordedIndex {
  readonly permissions = new Set<string>();
  /** Entries that ask what an earlier one asks, and expect something else. The stricter one counts. */
  readonly conflicts: { position: number; earlier: number }[] = [];
  /** Lets most queries be turned away without a walk through their context. */
  readonly #names = new Set<string>();
  readonly #outcomes = new Map<string, RecordedOutcome>();

  constructor(entries: RecordedCheck[]) {
    entries.forEach((entry, position) => this.add(entry, position));
  }

  add(entry: RecordedCheck, position: number): void {
    const query = queryFrom(entry);
    const identity = identityOf(query);
    const recorded = { outcome: entry.expect, position, verdict: entry.verdict };
    const earlier = this.#keepStricter(identity + askedText(query), recorded);
    if (earlier && earlier.outcome !== entry.expect) {
      this.conflicts.push({ position, earlier: earlier.position });
    }
    const hasOnlyDialect = Object.keys(entry.asked ?? {}).join() === 'dialect';
    if (hasOnlyDialect && !entry.verdict) this.#keepStricter(identity + NO_DIALECT, recorded);
    this.#names.add(namesOf(query));
    this.permissions.add(query.permission);
  }

  /**
   * An entry with no `asked` answers whatever else the query has.
   * A batch can repeat one large context, so the walk through it is counted on `meter`.
   */
  lookUp(query: Query, meter?: Meter): RecordedOutcome | undefined {
    if (!this.#names.has(namesOf(query))) return undefined;
    const identity = identityOf(query);
    const exact = identity + askedText(query);
    meter?.countText(exact);
    const outcomes = this.#outcomes;
    return outcomes.get(exact) ?? outcomes.get(query.asked ? identity : identity + NO_DIALECT);
  }

  /** The outcome of the entry that has this query and the same `asked`. */
  outcomeOf(query: Query): Outcome | undefined {
    return this.#outcomes.get(identityOf(query) + askedText(query))?.outcome;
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
