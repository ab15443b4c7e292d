// An answer, indexed for comparing, and without what the suite calls harmless.
import { groupBy } from '../../../group-by.js';
import type { AppAnswer } from '../drivers/performed.js';
import { type Format, type Part, partsOf, percentDecoded } from './answer-parts.js';
import type { Declared, Seen } from '../judging/evidence.js';
import { harmlessOf } from './harmless.js';
import { TIME, WordIndex, wordsOf } from './words.js';

/** Only a value or a header has to be in the same place to be the same. */
export function keyOf({ kind, place, words }: Part): string {
  const isPlaced = kind === 'value' || kind === 'header' || kind === 'head';
  return `${kind} ${isPlaced ? place : ''} ${words.join('')}`;
}

export function isTime({ words }: Part): boolean {
  return words.every((word) => word === TIME);
}

function indexOf(texts: string[]): WordIndex {
  return new WordIndex(texts.flatMap((text) => [...wordsOf(percentDecoded(text)), '']));
}

function groupByWord(parts: Part[]): Map<string, Part[]> {
  const uses = parts.flatMap((part) => [...new Set(part.words)].map((word) => ({ word, part })));
  const groups = [...groupBy(uses, ({ word }) => word)];
  return new Map(groups.map(([word, group]) => [word, group.map(({ part }) => part)]));
}

export class View {
  readonly format: Format;
  /** Those that have a value. */
  readonly parts: Part[];
  /** The JSON paths that it has, with a value or without. */
  readonly places: Set<string>;
  readonly byKey: Map<string, Part[]>;
  readonly byPlace: Map<string, Part[]>;
  readonly words: WordIndex;
  readonly sent: WordIndex;
  readonly heard: WordIndex;
  readonly #texts: string[];
  #byValue: Map<string, Part[]> | undefined;
  readonly #byPlaceAndWord = new Map<string, Map<string, Part[]>>();

  constructor(
    readonly answer: AppAnswer,
    seen: Seen,
    declared: Declared,
  ) {
    const { format, parts } = partsOf(answer);
    const harmless = harmlessOf(declared);
    const kept = parts.filter((part) => !harmless.covers(part));
    this.format = format;
    this.parts = kept.filter(({ words }) => words.length > 0);
    this.places = new Set(kept.flatMap(({ kind, place }) => (kind === 'value' ? place : [])));
    this.byKey = groupBy(this.parts, keyOf);
    this.byPlace = groupBy(this.parts, ({ place }) => place);
    // Format 1 did not look for data inside a harmless field.
    const searched = (declared.version === 1 ? kept : parts).filter(
      ({ kind }) => kind !== 'markup',
    );
    this.words = new WordIndex(searched.flatMap(({ words }) => words));
    this.sent = indexOf(seen.sent);
    this.heard = indexOf(seen.heard);
    const values = parts.map(({ value }) => value).join('\n');
    this.#texts = [answer.body, ...answer.headers.map(([, value]) => value), values];
  }

  /** Whether it has the text, as it was sent or as it reads. */
  includes(text: string): boolean {
    return this.#texts.some((whole) => whole.includes(text));
  }

  /** The parts at a place that have the rarest of these words. With no words, all that are there. */
  mayHave(place: string, words: string[]): Part[] {
    const all = this.byPlace.get(place) ?? [];
    if (words.length === 0) return all;
    const byWord = this.#byPlaceAndWord.get(place) ?? groupByWord(all);
    this.#byPlaceAndWord.set(place, byWord);
    return words
      .map((word) => byWord.get(word) ?? [])
      .reduce((a, b) => (a.length <= b.length ? a : b));
  }

  /** The same JSON value under more keys, at a path that `other` does not have. */
  wrapped({ kind, place, words }: Part, other: View): Part[] {
    if (kind !== 'value' || this.places.has(place)) return [];
    this.#byValue ??= groupBy(this.parts, (part) => part.kind + part.words.join(''));
    const ending = place.startsWith('[') ? place : `.${place}`;
    const same = this.#byValue.get(kind + words.join('')) ?? [];
    return same.filter((part) => part.place.endsWith(ending) && !other.places.has(part.place));
  }

  echoesRequest({ kind, value, words }: Part): boolean {
    return kind !== 'head' && typeof value !== 'boolean' && this.sent.count(words) > 0;
  }
}

const views = new WeakMap<Declared, WeakMap<Seen, View>>();
const NO_ANSWER: AppAnswer = { kind: 'request', status: 0, headers: [], body: '' };

/** Worked out once, since each answer is compared many times. */
export function viewOf(seen: Seen, declared: Declared): View {
  const known = views.get(declared) ?? new WeakMap<Seen, View>();
  const view = known.get(seen) ?? new View(seen.answer ?? NO_ANSWER, seen, declared);
  views.set(declared, known.set(seen, view));
  return view;
}
