// What several answers to the same request have in common.
import { groupBy } from '../../../group-by.js';
import { describePart, type Part } from '../observers/answer-parts.js';
import { keyOf, type View } from './view.js';
import { ADDRESS, TIME, withoutTimes } from './words.js';

export interface Fact {
  /** As the first answer has it. */
  part: Part;
  /** It is there each time and never quite the same, as a new id or a signed link is. */
  varies: boolean;
  /** Its words, with `TIME` in place of those that vary. */
  words: string[];
  /** The parts of an answer that are this fact. */
  foundIn(view: View): Part[];
}

export type Views = [View, ...View[]];

/** Tells a new id from a mask such as "hidden" or 0 in its place. */
function formOf(samples: Part[], common: string[]): (part: Part) => boolean {
  const restOf = ({ words }: Part): string =>
    words.filter((word) => !common.includes(word)).join('');
  const lengths = samples.map((sample) => restOf(sample).length);
  const isNumber = (part: Part): boolean => /^\d+$/.test(restOf(part)) && part.value !== 0;
  const isAlikeInLength = (part: Part): boolean =>
    restOf(part).length * 2 > Math.min(...lengths) &&
    restOf(part).length <= Math.max(...lengths) * 2;
  const fits = samples.every(isNumber) ? isNumber : isAlikeInLength;
  return (part) =>
    samples.some(({ kind, value }) => kind === part.kind && typeof value === typeof part.value) &&
    common.every((word) => part.words.includes(word)) &&
    fits(part);
}

export function factsOf(views: Views): Fact[] {
  const [first] = views;
  const isStable = (part: Part): boolean => views.every(({ byKey }) => byKey.has(keyOf(part)));
  const stable = [
    ...groupBy(first.parts.filter(isStable), (part) => keyOf(part) + part.row).values(),
  ];
  const facts = stable.map(([part]): Fact => {
    const key = keyOf(part);
    return { part, varies: false, words: part.words, foundIn: (view) => view.byKey.get(key) ?? [] };
  });
  for (const place of first.byPlace.keys()) {
    const varyingIn = (view: View): Part[] =>
      (view.byPlace.get(place) ?? []).filter((part) => !isStable(part));
    const columns = views.map(varyingIn);
    // The rows of a long list are alike, so a few stand for all.
    for (const [index, part] of varyingIn(first).slice(0, 20).entries()) {
      const samples = columns.flatMap((column) => column[index] ?? []);
      if (samples.length < views.length) break;
      const common = part.words.filter((word) =>
        samples.every(({ words }) => words.includes(word)),
      );
      const fits = formOf(samples, common);
      const words = part.words.map((word) => (common.includes(word) ? word : TIME));
      facts.push({ part, varies: true, words, foundIn: (view) => varyingIn(view).filter(fits) });
    }
  }
  return facts;
}

/** Long enough that it is in another answer for a reason, and not by chance. */
export function isDistinctive({ part: { kind, value }, words }: Fact): boolean {
  const isWording =
    kind === 'value' ||
    kind === 'text' ||
    kind === 'header' ||
    (kind === 'head' && words.length > 3);
  return isWording && typeof value !== 'boolean' && words.join('').replaceAll(TIME, '').length >= 4;
}

/** The pieces that give it away if they are quoted: each long number, and any four words in a row. */
export function piecesOf({ words }: Fact): string[][] {
  const numbers = words.filter((word) => word.length >= 4 && /\d/.test(word)).map((word) => [word]);
  const runs = words.slice(3).map((_word, start) => words.slice(start, start + 4));
  return [...numbers, ...runs.filter((run) => !run.includes(TIME) && run.join('').length >= 8)];
}

export function describeFact({ part, varies, words }: Fact): string {
  const isAllNew = varies && words.every((word) => word === TIME);
  return isAllNew && part.kind !== 'text' ? `${part.place}: (a new value)` : describePart(part);
}

/** A glob for `harmless` that covers this fact, in later runs too, and as little else as it can. */
export function nameOf(fact: Fact): string {
  const { kind, place, value, words } = fact.part;
  if (kind === 'value' || kind === 'header' || kind === 'head') return place || '?';
  if (fact.varies && !isDistinctive(fact) && kind === 'text' && place)
    return place.length > 200 ? `*${place.slice(-200)}` : place;
  const varying = words.filter((_word, index) => fact.words[index] === TIME);
  const glob = varying
    .reduce(
      (text, word) => text.replace(word, TIME),
      withoutTimes(String(value)).replace(ADDRESS, TIME),
    )
    .replaceAll('*', '?')
    .replace(/⌚(\W*⌚)*/gu, '*');
  return glob.length > 200 ? `${glob.slice(0, 200)}*` : glob;
}
