// The entities that a policy names, which are the candidates of a search.
import type { Policy } from '#contracts/schemas/policy.js';
import { fromKey, keyOf, parseReference } from '#contracts/notation/reference.js';
import type { IndexedPolicy } from './index-policy.js';
import { queryFrom } from './query.js';
import { isLiteral } from './rule-index.js';
import type { TupleStore } from './tuple-store.js';

type IdsByType = Map<string, Set<string>>;

/** By the policy as written, which stays the same when only its versions are raised. */
const known = new WeakMap<Policy, Map<string, string[]>>();

function* referencesIn(written: Policy): Generator<string | undefined> {
  yield* Object.keys(written.entities ?? {});
  for (const { subject, resource } of written.grants ?? []) yield* [subject, resource];
  for (const { subject, object } of written.relations ?? []) yield* [subject, object];
  for (const { subject = '', resource = '' } of written.rules ?? []) {
    yield* [subject, resource].filter(isLiteral);
  }
  for (const { subject, resource } of (written.recorded ?? []).map(queryFrom)) {
    yield* [keyOf(subject), resource];
  }
}

function indexOf(written: Policy): Map<string, string[]> {
  const ids: IdsByType = new Map();
  for (const reference of referencesIn(written)) {
    if (!reference?.includes(':')) continue;
    const { type, id } = parseReference(reference);
    ids.set(type, (ids.get(type) ?? new Set<string>()).add(id));
  }
  return new Map([...ids].map(([type, ofType]) => [type, [...ofType]]));
}

/**
 * The ids of all entities of a type: those that the policy names, in an order that is the same on
 * every call, and then those that only a written tuple names, sorted.
 */
export function entityIds(
  { policy, tuples }: { policy: IndexedPolicy; tuples: TupleStore },
  type: string,
): readonly string[] {
  const index = known.get(policy.written) ?? indexOf(policy.written);
  known.set(policy.written, index);
  const named = index.get(type) ?? [];
  if (tuples.writtenCount === 0) return named;
  const written = [...tuples.writtenEnds()].map(fromKey).filter((end) => end.type === type);
  return [...new Set([...named, ...written.map(({ id }) => id).sort()])];
}
