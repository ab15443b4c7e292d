// Text as a sequence of words, so that it can be found again whatever markup surrounds it.

/** Stands for a clock time or a duration, which two answers can share or differ in by chance. */
export const TIME = '⌚';

const DAY_MS = 86_400_000;
const DATE = /\b\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:[.,]\d+)?)?(?:Z|[+-]\d\d:?\d\d)?)?/g;
const CLOCK = /\b\d\d?:\d\d:\d\d(?:\.\d+)?\b|\b\d+(?:\.\d+)?(?: ?ms| ?µs|s)\b/g;
const EPOCH = /\b\d{10}(?:\d{3})?(?:\.\d+)?\b/g;
const THOUSANDS = /(?<![\d.,])\d{1,3}(?:[,.'\u00a0\u202f]\d{3})+(?![.,]?\d{3}|\d|\.\d+\.)/g;
export const ADDRESS = /\b\d+(?:\.\d+){3}(?::\d+)?/g;
/** These scripts have no spaces, so each character counts as a word. */
const UNSPACED = '[\\p{sc=Han}\\p{sc=Hiragana}\\p{sc=Katakana}\\p{sc=Thai}\\p{So}]';
const WORD = RegExp(`${ADDRESS.source}|${UNSPACED}|(?:(?!${UNSPACED})[\\p{L}\\p{N}\\p{M}])+`, 'gu');

function isNearNow(ms: number): boolean {
  return Math.abs(ms - Date.now()) < 2 * DAY_MS;
}

/** Dates other than today's are data, and stay. */
export function withoutTimes(text: string): string {
  if (!/\d/.test(text)) return text;
  return text
    .replace(DATE, (date) => (isNearNow(Date.parse(date.slice(0, 10))) ? TIME : date))
    .replace(CLOCK, TIME)
    .replace(EPOCH, (count) => (isNearNow(+count) || isNearNow(+count * 1000) ? TIME : count));
}

export function wordsOf(text: string): string[] {
  const plain = withoutTimes(text).replace(THOUSANDS, (number) => number.replace(/\D/g, ''));
  return plain.match(WORD) ?? [];
}

/** Finds runs of words in a text without reading all of it each time. */
export class WordIndex {
  readonly #places = new Map<string, number[]>();

  constructor(private readonly words: string[]) {
    for (const [place, word] of words.entries()) {
      const places = this.#places.get(word);
      if (places) places.push(place);
      else this.#places.set(word, [place]);
    }
  }

  count(run: string[]): number {
    let rarest: { offset: number; places: number[] } | undefined;
    for (const [offset, word] of run.entries()) {
      const places = this.#places.get(word);
      if (!places) return 0;
      if (!rarest || places.length < rarest.places.length) rarest = { offset, places };
    }
    const { offset = 0, places = [] } = rarest ?? {};
    if (run.length === 1) return places.length;
    return places.filter((at) => run.every((word, i) => this.words[at - offset + i] === word))
      .length;
  }
}
