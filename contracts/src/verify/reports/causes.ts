// Gathers results that say the same thing, so that a report says it once.
import { type Group, groupBy } from '../../group-by.js';
import type { CaseResult } from './report.js';

/** One group for each cause. A `must` case leads its group, since it decides the exit code. */
export function failuresByCause(results: CaseResult[]): Group<CaseResult>[] {
  const failures = results.filter(({ status }) => status === 'fail');
  const rank = ({ level }: CaseResult): number => (level === 'must' ? 0 : 1);
  const groups = groupBy(failures, ({ cause, id }) => cause ?? id);
  return [...groups.values()].map((group) => group.sort((a, b) => rank(a) - rank(b)));
}

export function skipsByReason(results: CaseResult[]): Group<CaseResult>[] {
  const skips = results.filter(({ status }) => status === 'skip');
  return [...groupBy(skips, ({ detail }) => detail).values()];
}
