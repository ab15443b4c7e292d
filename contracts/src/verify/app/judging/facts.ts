// One thing that several answers to the same request have in common.
import { describePart, isOfBody, type Part } from '../observers/answer-parts.js';
import type { View } from '../observers/view.js';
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
