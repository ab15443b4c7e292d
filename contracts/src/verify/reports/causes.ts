// Gathers results that say the same thing, so that a report says it once.
import type { CaseResult } from './report.js';

/** Never empty. The first stands for them all. */
export type Group = [CaseResult, ...CaseResult[]];

/** The groups are in the order of their first results. */
export function groupResults(
  results: CaseResult[],
  keyOf: (result: CaseResult) => string,
): Map<string, Group> {
  const groups = new Map<string, Group>();
  for (const result of results) {
    const key = keyOf(result);
    const group = groups.get(key);
    if (group) group.push(result);
    else groups.set(key, [result]);
  }
  return groups;
}

/** One group for each cause. A `must` case leads its group, since it decides the exit code. */
export function failuresByCause(results: CaseResult[]): Group[] {
  const failures = results.filter(({ status }) => status === 'fail');
  const rank = ({ level }: CaseResult): number => (level === 'must' ? 0 : 1);
  const groups = groupResults(failures, ({ cause, id }) => cause ?? id);
  return [...groups.values()].map((group) => group.sort((a, b) => rank(a) - rank(b)));
}

export function skipsByReason(results: CaseResult[]): Group[] {
  const skips = results.filter(({ status }) => status === 'skip');
  return [...groupResults(skips, ({ detail }) => detail).values()];
}
