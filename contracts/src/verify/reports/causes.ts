// Gathers results that say the same thing, so that a report says it once.
import { type Group, groupBy } from '../../group-by.js';
import { type CaseResult, placeOfRank, type Question, type Report } from './report.js';

/** One group for each cause, worst first. The worst case leads its group, since it decides the exit code. */
export function failuresByCause(results: CaseResult[]): Group<CaseResult>[] {
  const failures = results.filter(({ status }) => status === 'fail');
  const order = (a: CaseResult, b: CaseResult): number =>
    Number(b.level === 'must') - Number(a.level === 'must') ||
    placeOfRank(a.rank) - placeOfRank(b.rank);
  return [...groupBy(failures.toSorted(order), ({ cause, id }) => cause ?? id).values()];
}

/** One group for each cause, with an entry for each route that has it. */
export function questionsByCause({ questions = [] }: Report): Group<Question>[] {
  return [...groupBy(questions, ({ text }) => text).values()];
}

/** The question as labelled lines, with its answer as YAML to paste. */
export function questionLines(group: Group<Question>): Record<string, string[]> {
  const [{ answer, otherwise }] = group;
  const yaml = Object.entries(answer).map(
    ([key, values]) => `${key}: [${values.map((value) => JSON.stringify(value)).join(', ')}]`,
  );
  return {
    route: group.map(({ route }) => route),
    seen: [...new Set(group.flatMap(({ seen }) => seen))].slice(0, 6),
    'if yes': [`add this to ${group.length > 1 ? 'each of these routes' : 'the route'}:`, ...yaml],
    'if no': [otherwise],
  };
}

/** One line for each route and cause. */
export function restartLines({ restarts = [] }: Report): string[] {
  const groups = groupBy(restarts, ({ route, cause }) => `${route}: ${cause}`);
  return [...groups].map(
    ([text, { length }]) => `Restarted the app${length > 1 ? ` ${length} times` : ''} for ${text}`,
  );
}

export function skipsByReason(results: CaseResult[]): Group<CaseResult>[] {
  const skips = results.filter(({ status }) => status === 'skip');
  return [...groupBy(skips, ({ detail }) => detail).values()];
}
