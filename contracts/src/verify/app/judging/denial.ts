// The rule for a plain denial: it has to take something away, and may not carry what a grant shows.
import { isOfBody, isRedirect } from '../observers/answer-parts.js';
import type { Seen, Suspicion } from './evidence.js';
import { describeFact, type Fact, isDistinctive } from './facts.js';
import { aboutData, hiddenTextsIn, type Judge } from './judge.js';
import type { Protection } from './protection.js';
import { WordIndex } from './words.js';

/** What a denial does. A `notice` is a line or a flag beside data that stays. */
export type Difference = 'takes away' | 'notice' | 'none';

const isWording = (fact: Fact): boolean => isOfBody(fact.part) && isDistinctive(fact);

/** All that goes is some flags, markup or headers, and at most one word that another replaces. */
function swapsOnlyFlags(protection: Protection): boolean {
  const { facts, kept, marks } = protection;
  const rest = facts.filter(
    ({ part }) =>
      part.kind !== 'markup' && part.kind !== 'header' && typeof part.value !== 'boolean',
  );
  const isReplaced = ({ part, varies }: Fact): boolean =>
    /^(value|text)$/.test(part.kind) &&
    !varies &&
    !/\d/.test(part.words.join('')) &&
    marks.some((mark) => mark.part.place === part.place);
  return (
    kept.some(isWording) &&
    rest.length <= 1 &&
    rest.every(isReplaced) &&
    facts.every(({ part }) => part.row === undefined)
  );
}

export function differenceOf({ protection, effects, evidence }: Judge): Difference {
  const { facts, marks, turnsAway } = protection;
  if (turnsAway || effects.guarded.length > 0) return 'takes away';
  if (facts.length > 0) return swapsOnlyFlags(protection) ? 'notice' : 'takes away';
  // An empty list that adds to the answer has lifted the filter.
  return marks.length > 0 && !evidence.isList ? 'notice' : 'none';
}

/** The denial takes a text off the page, and leaves it in the JSON for the page's scripts. */
function leftInScript({ data, denial }: Protection): Fact[] {
  const indexOf = (kind: string): WordIndex =>
    new WordIndex(denial.parts.flatMap((part) => (part.kind === kind ? part.words : [])));
  const [onShow, inScript] = [indexOf('text'), indexOf('value')];
  return data.filter(
    (fact) =>
      fact.part.kind === 'text' &&
      isDistinctive(fact) &&
      inScript.count(fact.words) > 0 &&
      onShow.count(fact.words) === 0,
  );
}

/** A denial that says no, and shows what it should not all the same. */
export function carriedByDenial({
  protection,
  evidence,
  effects,
  declared,
  leaning,
}: Judge): Suspicion[] {
  const { denial, grant, data, kept } = protection;
  const hidden = hiddenTextsIn(denial, evidence.denials[0].got === 'nothing' ? declared.hides : []);
  if (hidden.length > 0 || denial.answer.kind === 'command') return hidden;
  const inScript = denial.format === 'page' ? leftInScript(protection) : [];
  if (inScript.length > 0) return [aboutData(inScript, false, leaning.script(inScript))];
  if (!protection.turnsAway && !protection.isMarkedRefusal(denial)) return [];

  const [carried = [], taken = []] = [kept, data].map((facts) => facts.filter(isWording));
  const isAll = carried.length > 0 && taken.length === 0;
  // Two pages share their layout, but a record or a redirect has little reason to share much.
  const isMost =
    (grant.format === 'json' || isRedirect(denial.answer)) &&
    carried.length > Math.max(2, taken.length);
  if (!isAll && !isMost) return [];
  const guardsMore =
    effects.guarded.length > 0 ||
    data.some(({ part }) => isOfBody(part) && !(part.kind === 'value' && denial.format !== 'json'));
  // A form may come back with the page that it was sent from.
  const isProven =
    isAll && carried.length > 1 && !guardsMore && !(evidence.mayWrite && grant.format === 'page');
  return isAll && guardsMore && carried.length <= 2
    ? []
    : [aboutData(carried, isProven, leaning.carried(carried, taken))];
}

/** What a denial changes, for a check that takes nothing away. */
export function describeNotice({ protection }: Judge): string[] {
  return [
    ...new Set(
      protection.marks
        .filter(({ part }) => part.kind !== 'markup' || protection.marks.length === 1)
        .map(describeFact),
    ),
  ];
}

/** The flags that a denial sets, such as `readOnly: true`. */
export function flagsOf({ protection: { marks, facts, turnsAway } }: Judge): Fact[] {
  if (turnsAway) return [];
  return facts.length > 0 ? marks.filter(({ part }) => part.value === true) : marks;
}

/** The flags that the attempt lacks, if it is like the denial in all else. */
export function flagsMissingFrom(judge: Judge, seen: Seen): string[] {
  const { protection } = judge;
  const view = protection.view(seen);
  const isAlike =
    protection.hasGrantedHead(view) &&
    protection.ownWordsIn(view).length === 0 &&
    protection.kept.every((fact) => fact.foundIn(view).length > 0);
  const missing = flagsOf(judge).filter((flag) => isAlike && flag.foundIn(view).length === 0);
  return [...new Set(missing.map(describeFact))];
}
