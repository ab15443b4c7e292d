// Where a real OPA answers with a list, `false` may read as "no violations". So in a replay, a query
// on such a path that nothing decides gets an error, unless the policy says what a denial looks like.
import { valueAt } from '#contracts/notation/pointer.js';
import type { Policy } from '#contracts/schemas/policy.js';
import { quote } from '#contracts/text/printable.js';
import { isRecord } from '#contracts/validation/mistakes.js';
import type { Verdict } from '../../engine/types.js';
import type { Answer } from '../../wire/answer.js';
import { asksForFilter } from '../resource-filter.js';
import { error } from './error.js';
import type { AskedDocument } from './read-input.js';
import { shapeOf } from './shapes.js';

const known = new WeakMap<Policy, Set<string>>();

/** A list, or an object such as `{deny: []}` that has one and no boolean verdict beside it. */
function speaksInLists(result: unknown, path: string, { opa }: Policy): boolean {
  if (!isRecord(result)) return Array.isArray(result);
  const verdict = valueAt(result, shapeOf({ path, mapping: opa ?? {} }, result).keys);
  return typeof verdict !== 'boolean' && Object.values(result).some(Array.isArray);
}

function pathsWithLists(policy: Policy): Set<string> {
  let paths = known.get(policy);
  if (paths) return paths;
  known.set(policy, (paths = new Set()));
  for (const { verdict, properties, asked } of policy.recorded ?? []) {
    const path = String(properties?.action?.opaPath);
    if (!asksForFilter(asked) && speaksInLists(verdict?.result, path, policy)) paths.add(path);
  }
  return paths;
}

export function refuseUnrecorded(
  verdicts: Verdict[],
  { path, mapping }: AskedDocument,
  policy: Policy,
): Answer | undefined {
  if (!policy.recorded || verdicts.every(({ matched }) => matched.length > 0)) return undefined;
  if (!pathsWithLists(policy).has(path) || !shapeOf({ path, mapping }).isBoolean) return undefined;
  return error(
    500,
    `The recording does not hold this query, and does not show which list is a denial on ${quote(path)}. Say so with the key opa.results.`,
  );
}
