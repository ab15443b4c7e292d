// What several answers to the same request have in common.
import { groupBy } from '../../../group-by.js';
import { describePart, isOfBody, type Part } from '../observers/answer-parts.js';
import { keyOf, type View } from '../observers/view.js';
import { ADDRESS, TIME, withoutTimes } from '../observers/words.js';

export type Views = [View, ...View[]];

export class Fact {
  /** It is there each time and never quite the same, as a new id or a signed link is. */
  readonly varies: boolean;

  /**
   * @param part As the first answer has it.
   * @param words Its words, with `TIME` in place of those that vary.
   * @param foundIn The parts of an answer that are this fact.
   */
  constructor(
    readonly part: Part,
    readonly words: string[],
    readonly foundIn: (view: View) => Part[],
  ) {
    this.varies = words !== part.words;
  }

  readonly timesIn = (view: View): number => this.foundIn(view).length;
  readonly isIn = (view: View): boolean => this.timesIn(view) > 0;
  readonly timesInItsRow = (view: View): number =>
    this.foundIn(view).filter(({ row }) => row === this.part.row).length;
}

/** Tells a new id from a mask such as "hidden" or 0 in its place. */
function formOf(samples: Part[], common: string[]): (part: Part) => boolean {
  const restOf = ({ words }: Part): string =>
    words.filter((word) => !common.includes(word)).join('');
  const lengths = samples.map((sample) => restOf(sample).length);
  const [least, most] = [Math.min(...lengths) / 2, Math.max(...lengths) * 2];
  const isNumber = (part: Part): boolean => /^\d+$/.test(restOf(part)) && part.value !== 0;
  const isAsLong = (part: Part): boolean =>
    restOf(part).length > least && restOf(part).length <= most;
  const fits = samples.every(isNumber) ? isNumber : isAsLong;
  return (part) =>
    samples.some(({ kind, value }) => kind === part.kind && typeof value === typeof part.value) &&
    common.every((word) => part.words.includes(word)) &&
    fits(part);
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
      const words = part.words.map((word) => (common.includes(word) ? word : TIME));
      const fits = formOf(samples, common);
      facts.push(new Fact(part, words, (view) => varyingIn(view).filter(fits)));
    }
  }
  return facts;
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
  const textOf = ({ value }: Part): string => String(value).slice(0, 300) + '\n\n\n\n';
  const [granted = [], denied = []] = [grants, denials].map((views) =>
    views.flatMap(fact.foundIn).map(textOf),
  );
  const stem = stemOf(denied);
  const length = Math.max(...granted.slice(0, 100).map((text) => stemOf([stem, text]).length)) + 4;
  if (stem.length < length) return fact;
  const own = stemOf(granted).length < length ? '' : stemOf(granted).slice(0, length);
  const isReal = (part: Part): boolean =>
    textOf(part).startsWith(own) && !textOf(part).startsWith(stem.slice(0, length));
  return new Fact(fact.part, fact.words, (view) => fact.foundIn(view).filter(isReal));
}

/** A small number, such as a timing, can differ between a grant and a denial by chance. */
export function mayBeChance({ part }: Fact): boolean {
  return part.kind !== 'head' && /^\d{1,3}$/.test(part.words.join(''));
}

export function isInBody({ part }: Fact): boolean {
  return isOfBody(part);
}

/** Long enough that it is in another answer for a reason, and not by chance. */
export function isDistinctive({ part: { kind, value }, words }: Fact): boolean {
  const isWording = kind === 'head' ? words.length > 3 : /value|text|header/.test(kind);
  return isWording && typeof value !== 'boolean' && words.join('').replaceAll(TIME, '').length >= 4;
}

/** The pieces that give it away if they are quoted: each long number, and any four words in a row. */
export function piecesOf(fact: Fact): string[][] {
  const words = isDistinctive(fact) ? fact.words : [];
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
  if (kind === 'value' || !isInBody(fact)) return place || '?';
  if (fact.varies && !isDistinctive(fact) && place) return place.replace(/^.+(?=.{200})/s, '*');
  const text = withoutTimes(String(value)).replace(ADDRESS, TIME).replaceAll('*', '?');
  return words
    .filter((_word, index) => fact.words[index] === TIME)
    .reduce((rest, word) => rest.replace(word, TIME), text)
    .replace(/⌚(\W*⌚)*/gu, '*')
    .replace(/(?<=^.{200}).+/s, '*');
}
