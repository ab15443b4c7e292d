// The rule for a plain denial: it has to take something away, and may not carry what a grant shows.
import { isRedirect, type Part } from '../observers/answer-parts.js';
import { WordIndex } from '../observers/words.js';
import type { Seen, Suspicion } from './evidence.js';
import { describeFact, type Fact, isDistinctive, isInBody } from './facts.js';
import { aboutData, type Judge } from './judge.js';
import type { Protection } from './protection.js';

const isWording = (fact: Fact): boolean => isInBody(fact) && isDistinctive(fact);

/** All that goes is some flags, markup or headers, and at most one word that another replaces. */
function swapsOnlyFlags({ facts, kept, marks }: Protection): boolean {
  const rest = facts.filter(
    ({ part }) => !/markup|header/.test(part.kind) && typeof part.value !== 'boolean',
  );
  const isReplaced = ({ part, varies }: Fact): boolean =>
    part.kind !== 'control' &&
    !varies &&
    !/\d/.test(`${part.value}`) &&
    marks.some((mark) => mark.part.place === part.place);
  const isOfRows = facts.some(({ part }) => part.row !== undefined);
  return kept.some(isWording) && rest.length <= 1 && rest.every(isReplaced) && !isOfRows;
}

/** What a denial does. A `notice` is a line or a flag beside data that stays. */
export function differenceOf({
  protection,
  effects,
  evidence,
}: Judge): 'takes away' | 'notice' | 'none' {
  const { facts, marks, turnsAway } = protection;
  if (turnsAway || effects.guarded.length > 0) return 'takes away';
  if (facts.length > 0) return swapsOnlyFlags(protection) ? 'notice' : 'takes away';
  // An empty list that adds to the answer has lifted the filter.
  return marks.length > 0 && !evidence.isList ? 'notice' : 'none';
}

/** The denial takes a text off the page, and leaves it in the JSON for the page's scripts. */
function leftInScript({ data, denial }: Protection): Fact[] {
  const wordsIn = (kind: Part['kind']): WordIndex =>
    new WordIndex(denial.parts.flatMap((part) => (part.kind === kind ? part.words : [])));
  const [onShow, inScript] = [wordsIn('text'), wordsIn('value')];
  const texts = data.filter((fact) => fact.part.kind === 'text' && isDistinctive(fact));
  return texts.filter(({ words }) => inScript.count(words) > 0 && onShow.count(words) === 0);
}

/** A denial that says no, and shows what it should not all the same. */
export function carriedByDenial(judge: Judge): Suspicion[] {
  const { protection, evidence, effects, leaning } = judge;
  const { denial, grant, data, kept } = protection;
  const hidden = judge.hidden(evidence.denials[0]);
  if (hidden.length > 0 || denial.answer.kind === 'command') return hidden;
  const inScript = denial.format === 'page' ? leftInScript(protection) : [];
  if (inScript.length > 0) return aboutData(inScript, false, leaning.script());
  if (!protection.turnsAway && !protection.isMarked(denial)) return [];

  const [carried, taken] = [kept.filter(isWording), data.filter(isWording)];
  // Short values cannot be found again in a body that is no longer JSON.
  const guardsMore =
    effects.guarded.length > 0 || (data.some(isInBody) && denial.format === grant.format);
  const isAll = carried.length > 0 && taken.length === 0 && !guardsMore;
  // Two pages share their layout, but a record or a redirect has little reason to share much.
  const sharesLittle = grant.format === 'json' || isRedirect(denial.answer) || taken.length === 0;
  if (!isAll && !(sharesLittle && carried.length > Math.max(2, taken.length))) return [];
  // A form may come back with the page that it was sent from.
  const isProven = isAll && carried.length > 1 && !(evidence.mayWrite && grant.format === 'page');
  return aboutData(carried, isProven, leaning.carried(carried, taken));
}

/** The flags that a denial sets, such as `readOnly: true`. */
export function flagsOf({ protection: { marks, facts, turnsAway } }: Judge): Fact[] {
  return marks.filter(({ part }) => !turnsAway && (facts.length === 0 || part.value === true));
}

/** The flags that the attempt lacks, if it is like the denial in all else. */
export function flagsMissingFrom(judge: Judge, seen: Seen): string[] {
  const { protection } = judge;
  const view = protection.view(seen);
  const isAlike =
    protection.hasGrantedHead(view) && protection.kept.every((fact) => fact.isIn(view));
  if (!isAlike || protection.ownWordsIn(view).length > 0) return [];
  return [
    ...new Set(flagsOf(judge).flatMap((flag) => (flag.isIn(view) ? [] : describeFact(flag)))),
  ];
}
