// Finds what several answers to the same request have in common: the same, or new in the same form.
import { type Group, groupBy } from '../../../group-by.js';
import type { Part } from '../observers/answer-parts.js';
import { keyOf, type View } from '../observers/view.js';
import { TIME } from '../observers/words.js';
import { Fact, mayBeChance, type Views } from './facts.js';

/** Each of a list's first rows is a fact, so that a leak of several counts as several. */
const ROWS_IN_FULL = 20;
/** A word stayed the same by chance if, in its position, at most this share of the rows' words did. */
const CHANCE = 0.1;

/** One row of a place, as each answer has it. */
type Row = Group<Part>;

/** One row's number may be a piece of another row's random token, but not after the same word. */
function numbersIn({ words }: Part, common: string[]): string[] {
  const isCommon = (word = ''): boolean => common.includes(word);
  return words.flatMap((word, at) =>
    /^\d+$/.test(word) && isCommon(word) && isCommon(words[at - 1])
      ? `${words[at - 1]} ${word}`
      : [],
  );
}

/** Tells a new id from a mask such as "hidden" or 0 in its place. */
function formOf(samples: Row, common: string[]): (part: Part) => boolean {
  const restOf = ({ words }: Part): string =>
    words.filter((word) => !common.includes(word)).join('');
  const lengths = samples.map((sample) => restOf(sample).length);
  const [least, most] = [Math.min(...lengths) / 2, Math.max(...lengths) * 2];
  const isNumber = (part: Part): boolean => /^\d+$/.test(restOf(part)) && part.value !== 0;
  const isAsLong = (part: Part): boolean => {
    const { length } = restOf(part);
    return length > least && length <= most;
  };
  const fits = samples.every(isNumber) ? isNumber : isAsLong;
  const numbers = samples
    .map((sample) => numbersIn(sample, common))
    .reduce((shared, own) => shared.filter((number) => own.includes(number)));
  const hasNumbers = (own: string[]): boolean => numbers.every((number) => own.includes(number));
  return (part) =>
    samples.some(({ kind, value }) => kind === part.kind && typeof value === typeof part.value) &&
    common.every((word) => part.words.includes(word)) &&
    (numbers.length === 0 || hasNumbers(numbersIn(part, common))) &&
    fits(part);
}

/** For each row, gives the words that are the same in every answer, and not by chance. */
function steadyWordsAmong(rows: Row[]): (row: Row) => string[] {
  const stays = (row: Row, word: string): boolean => row.every(({ words }) => words.includes(word));
  const byLength = groupBy(rows, ([{ words }]) => words.length);
  const isNewAt = new Map(
    [...byLength].map(([length, alike]) => {
      const stayed = (at: number): number =>
        alike.filter((row) => stays(row, row[0].words[at] ?? '')).length;
      return [length, Array.from({ length }, (_, at) => stayed(at) <= alike.length * CHANCE)];
    }),
  );
  return (row) => {
    const [{ words }] = row;
    return words.filter((word, at) => stays(row, word) && !isNewAt.get(words.length)?.[at]);
  };
}

/** What is at one place in each answer, and never quite the same. */
function varyingFacts(views: Views, place: string, isStable: (part: Part) => boolean): Fact[] {
  const varyingIn = (view: View, words: string[] = []): Part[] =>
    view.mayHave(place, words).filter((part) => !isStable(part));
  const [first = [], ...others] = views.map((view) => varyingIn(view));
  const rows = first
    .map((part, index): Row => [part, ...others.flatMap((column) => column[index] ?? [])])
    .filter((row) => row.length === views.length);
  const steadyWordsOf = steadyWordsAmong(rows);
  const covered = new Set<Part>();
  return rows.flatMap((row, index) => {
    const [part] = row;
    // Most rows of a long list are alike. A later one needs a fact only if its form is new.
    if (index >= ROWS_IN_FULL && covered.has(part)) return [];
    const common = steadyWordsOf(row);
    const words = part.words.map((word) => (common.includes(word) ? word : TIME));
    const fits = formOf(row, common);
    const fact = new Fact(part, words, (view) => varyingIn(view, common).filter(fits));
    for (const like of fact.foundIn(views[0])) covered.add(like);
    return fact;
  });
}

export function factsOf(views: Views): Fact[] {
  const [first] = views;
  const isStable = (part: Part): boolean => views.every(({ byKey }) => byKey.has(keyOf(part)));
  const stable = groupBy(first.parts.filter(isStable), (part) => keyOf(part) + part.row);
  const facts = [...stable.values()].map(([part]) => {
    const key = keyOf(part);
    // A record that is wrapped in a key of its own is still that record.
    return new Fact(part, part.words, (view) => view.byKey.get(key) ?? view.wrapped(part, first));
  });
  const varying = [...first.byPlace.keys()].flatMap((place) =>
    varyingFacts(views, place, isStable),
  );
  return [...facts, ...varying];
}

function stemOf([first = '', ...others]: string[]): string {
  let end = 0;
  while (end < first.length && others.every((other) => other[end] === first[end])) end += 1;
  return first.slice(0, end);
}

/** A denial may put a stand-in of the same form in a new value's place. It starts as no grant's does. */
export function withoutStandIns(fact: Fact, grants: Views, denials: Views): Fact {
  if (!fact.varies || mayBeChance(fact) || !denials.every(fact.isIn)) return fact;
  // The line breaks mark the end, so that 52.5 is no start of 52.52437.
  const textOf = ({ value }: Part): string => `${value}\n\n\n\n`;
  const [granted = [], denied = []] = [grants, denials].map((views) =>
    views.flatMap(fact.foundIn).map(textOf),
  );
  const stem = stemOf(denied);
  const length = granted.reduce((most, text) => Math.max(most, stemOf([stem, text]).length), 0) + 4;
  if (stem.length < length) return fact;
  const own = stemOf(granted).length < length ? '' : stemOf(granted).slice(0, length);
  const isReal = (part: Part): boolean =>
    textOf(part).startsWith(own) && !textOf(part).startsWith(stem.slice(0, length));
  return new Fact(fact.part, fact.words, (view) => fact.foundIn(view).filter(isReal));
}
