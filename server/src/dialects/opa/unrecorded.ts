// Where a real OPA answers with a list, `false` may read as "no violations". So in a replay, a query
// on such a path that nothing decides gets an error, unless the policy says what a denial looks like.
import type { Policy } from '#contracts/schemas/policy.js';
import { quote } from '#contracts/text/printable.js';
import type { Verdict } from '../../engine/types.js';
import type { Answer } from '../../wire/answer.js';
import { error } from './error.js';
import type { Setting } from './read-input.js';
import { shapeOf } from './shapes.js';

const known = new WeakMap<Policy, Set<unknown>>();

function pathsWithLists(policy: Policy): Set<unknown> {
  const paths =
    known.get(policy) ??
    new Set(
      policy.recorded
        ?.filter(({ verdict }) => Array.isArray(verdict?.result))
        .map(({ properties }) => properties?.action?.opaPath),
    );
  known.set(policy, paths);
  return paths;
}

export function refuseUnrecorded(
  verdicts: Verdict[],
  { path, mapping }: Setting,
  policy: Policy,
): Answer | undefined {
  if (!policy.recorded || verdicts.every(({ matched }) => matched.length > 0)) return undefined;
  if (!pathsWithLists(policy).has(path) || !shapeOf(path, mapping).isBoolean) return undefined;
  return error(
    500,
    `The recording does not hold this query, and does not show which list is a denial on ${quote(path)}. Say so with the key opa.results.`,
  );
}
