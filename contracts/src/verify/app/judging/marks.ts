// What a denial adds to an answer that it otherwise leaves alone, such as `readOnly: true`.
import { type Fact, isOfBody, stableFacts } from './facts.js';
import { isBlank } from './json-leaves.js';
import type { Protection } from './protection.js';
import type { Reading } from './reading.js';
import { complains } from './refusals.js';

/** A denial that adds more than this has another answer, and not just a flag. */
const MOST_MARKS = 6;

export function marksOf({ grant, grants, denial, denials, facts, turnsAway }: Protection): Fact[] {
  if (turnsAway) return [];
  const isNew = (fact: Fact): boolean => grants.every((each) => fact.timesIn(each) === 0);
  const added = stableFacts(denials).filter((fact) => fact.kind !== 'shape' && isNew(fact));
  if (facts.length > 0) return added.filter(({ leaf }) => leaf?.value === true);
  // A new value at a path that the grant has too is another row, and no flag.
  const isRow = ({ leaf }: Fact): boolean =>
    leaf !== undefined && !grant.leavesAt(leaf.path).every(isBlank);
  const isFlagged = added.length <= MOST_MARKS && !added.some(isRow) && added.some(isOfBody);
  return isFlagged && !complains(denial, grant) ? added : [];
}

/** The marks that `reading` lacks, if it is like the denial in all else. */
export function marksMissingFrom(reading: Reading, marks: Fact[], protection: Protection): Fact[] {
  const { grant, denial, granted } = protection;
  const shared = granted.filter(
    (fact) => (fact.kind === 'value' || fact.kind === 'phrase') && protection.isKept(fact),
  );
  const isAlike =
    reading.status === denial.status &&
    !complains(reading, grant) &&
    shared.every((fact) => fact.timesIn(reading) > 0);
  return isAlike ? marks.filter((mark) => mark.timesIn(reading) === 0) : [];
}
