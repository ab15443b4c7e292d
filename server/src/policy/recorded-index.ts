import type { Outcome } from '#contracts/schemas/faults.js';
import type { PolicyTest } from '#contracts/schemas/policy.js';
import { canonicalJson } from '#contracts/notation/json.js';
import { keyOf } from '#contracts/notation/reference.js';
import { hideCredentials } from './credentials.js';
import type { Meter } from './expressions/cost.js';
import { type Query, queryFrom } from './query.js';

export interface RecordedOutcome {
  outcome: Outcome;
  /** Its place under `recorded`. */
  position: number;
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

/** The outcomes that a real PDP gave, found by the whole query. */
export class RecordedIndex {
  readonly permissions = new Set<string>();
  /** Entries that ask what an earlier one asks, and expect something else. The stricter one counts. */
  readonly conflicts: { position: number; earlier: number }[] = [];
  /** Lets most queries be turned away without a walk through their context. */
  readonly #names = new Set<string>();
  readonly #outcomes = new Map<string, RecordedOutcome>();

  constructor(entries: PolicyTest[]) {
    entries.forEach((entry, position) => this.add(entry, position));
  }

  add(entry: PolicyTest, position: number): void {
    const query = queryFrom(entry);
    const identity = identityOf(query);
    const earlier = this.#outcomes.get(identity);
    if (earlier && earlier.outcome !== entry.expect) {
      this.conflicts.push({ position, earlier: earlier.position });
    }
    if (earlier && STRICTNESS[earlier.outcome] >= STRICTNESS[entry.expect]) return;
    this.#outcomes.set(identity, { outcome: entry.expect, position });
    this.#names.add(namesOf(query));
    this.permissions.add(query.permission);
  }

  /** A batch can repeat one large context, so the walk through it is counted on `meter`. */
  lookUp(query: Query, meter?: Meter): RecordedOutcome | undefined {
    if (!this.#names.has(namesOf(query))) return undefined;
    const identity = identityOf(query);
    meter?.countText(identity);
    return this.#outcomes.get(identity);
  }
}
