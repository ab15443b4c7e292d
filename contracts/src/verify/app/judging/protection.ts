// What a check protects in the answer: all that the granted answers have and the denied ones lack.
import { isRedirect, type Part } from '../observers/answer-parts.js';
import { harmlessOf } from '../observers/harmless.js';
import { isTime, keyOf, type View, viewOf } from '../observers/view.js';
import type { Declared, Evidence, Seen } from './evidence.js';
import { type Fact, isDistinctive, isInBody, piecesOf, type Views } from './facts.js';
import { factsOf, withoutStandIns } from './find-facts.js';

export class Protection {
  readonly grant: View;
  readonly denial: View;
  /** What all the granted answers have, and a denial takes away. */
  readonly facts: Fact[];
  /** Those of the facts that may be data: no status, markup, layout or echo of the request. */
  readonly data: Fact[];
  /** What may be data, and a denial shows too. */
  readonly kept: Fact[];
  /** What a denial adds to the answer. */
  readonly marks: Fact[];
  /** The denial has another status, or leads somewhere else. */
  readonly turnsAway: boolean;
  /** Some answer without a grant is drawn like the granted one, so its layout has cancelled out. */
  readonly isLayoutKnown: boolean;
  readonly #grants: Views;
  readonly #denials: Views;
  /** The denials, and the answers that needed no grant. */
  readonly #ungranted: View[];
  readonly #head: Fact[];
  readonly #varying: Fact[];
  readonly #guardedPlaces: Set<string>;

  constructor(
    readonly evidence: Evidence,
    private readonly declared: Declared,
  ) {
    const read = (samples: Seen[]): Views => samples.map((seen) => this.view(seen)) as Views;
    [this.grant] = this.#grants = read(evidence.grants);
    [this.denial] = this.#denials = read(evidence.denials);
    const open = read(evidence.open);
    this.#ungranted = [...this.#denials, ...open];
    // The time is no data, unless a denial blanks it.
    const all = factsOf(this.#grants)
      .filter((fact) => !isTime(fact.part) || this.isContested(fact))
      .map((fact) => withoutStandIns(fact, this.#grants, this.#denials));
    const denied = factsOf(this.#denials).filter(({ part }) => !isTime(part));
    this.#varying = [...all, ...denied].filter(({ varies }) => varies);
    this.marks = denied.filter((fact) => !fact.varies && !this.#grants.some(fact.isIn));

    const harmless = harmlessOf(declared);
    const granted = all
      .filter(({ part, varies }) => !(varies && harmless.coversPlace(part.place)))
      // A redirect's body is for clients that cannot follow it, and says nothing more.
      .filter((fact) => !(isRedirect(this.grant.answer) && isInBody(fact)));
    const noise = new Set(denied.flatMap((fact) => (fact.varies ? fact.foundIn(this.grant) : [])));
    const taken = new Set(granted.filter((fact) => this.#isTakenAway(fact, noise)));
    const own = granted.filter(({ part }) => !this.grant.echoesRequest(part));
    const mayBeData = own
      .filter((fact) => !/markup|head$/.test(fact.part.kind) || isDistinctive(fact))
      .filter((fact) => !open.some(fact.isIn));
    this.facts = [...taken];
    this.data = mayBeData.filter((fact) => taken.has(fact));
    this.kept = mayBeData.filter((fact) => !taken.has(fact));
    this.#head = granted.filter(({ part }) => part.kind === 'head');
    this.#guardedPlaces = new Set(this.data.map(({ part }) => part.kind + part.place));
    this.turnsAway = this.#head.some((fact) => taken.has(fact));
    this.isLayoutKnown =
      own.some(
        (fact) => isInBody(fact) && isDistinctive(fact) && this.#ungranted.some(fact.isIn),
      ) || this.data.every((fact) => this.isContested(fact));
  }

  view(seen: Seen): View {
    return viewOf(seen, this.declared);
  }

  /** Whether a denial has something else in its place, so that the check plainly governs it. */
  isContested({ part: { kind, place } }: Fact): boolean {
    return kind === 'value' && this.denial.places.has(place);
  }

  /** Whether a denial has the parts of a grant in another order. */
  get reorders(): boolean {
    const kept = new Set(this.kept.flatMap(({ part, varies }) => (varies ? [] : keyOf(part))));
    const orderOf = ({ parts }: View): string =>
      parts
        .map(keyOf)
        .filter((key) => kept.has(key))
        .join();
    return !this.#denials.some((denial) => this.#grants.map(orderOf).includes(orderOf(denial)));
  }

  /** Whether a grant has protected data in the place where this part stands. */
  isGuardedPlace({ kind, place }: Part): boolean {
    return this.#guardedPlaces.has(kind + place);
  }

  /** Whether the answer has the status of a grant, and leads to the same place. */
  hasGrantedHead(view: View): boolean {
    return this.#head.every((fact) => fact.isIn(view));
  }

  /** Whether the answer has all of the fact, where no denial has it or more often than a denial. */
  shows(view: View, fact: Fact): boolean {
    const exceeds = (count: (each: View) => number): boolean =>
      this.#denials.every((denial) => count(view) > count(denial));
    const isQuoted = isDistinctive(fact) && !fact.varies && this.#quotes(view, fact.words);
    return exceeds(fact.timesIn) || exceeds(fact.timesInItsRow) || isQuoted;
  }

  showsPiece(view: View, fact: Fact): boolean {
    return this.shows(view, fact) || piecesOf(fact).some((run) => this.#quotes(view, run));
  }

  /** A command that fails prints its progress too, in words that a denied run also has. */
  isChatter({ answer }: View, { words }: Fact): boolean {
    const { denial } = this;
    const isKnown = (word: string): boolean =>
      /^(\d{1,3}|\P{L})$/u.test(word) || denial.words.count([word]) > 0;
    const bothFail = answer.status !== 0 && denial.answer.status !== 0;
    return answer.kind === 'command' && bothFail && words.every(isKnown);
  }

  /** What the answer says that no grant, denial or open answer does, and the request did not. */
  ownWordsIn(view: View): Part[] {
    const known = [...this.#grants, ...this.#ungranted];
    const usual = new Set(this.#varying.flatMap((fact) => fact.foundIn(view)));
    return view.parts
      .filter((part) =>
        part.kind === 'header' ? this.isGuardedPlace(part) : /text|value/.test(part.kind),
      )
      .filter(
        (part) => part.value && !isTime(part) && !usual.has(part) && !view.echoesRequest(part),
      )
      .filter((part) => !known.some(({ byKey }) => byKey.has(keyOf(part))));
  }

  /** Whether the suite's `refusals` mark the answer as one. */
  isMarked(view: View): boolean {
    return this.declared.refusals.some((text) => view.includes(text) && !this.grant.includes(text));
  }

  /** Whether it has words or a field that a denial has and no grant does. */
  resemblesDenial(view: View): boolean {
    const { denial, grant, marks } = this;
    const isDenials = ({ kind, place }: Part): boolean =>
      kind === 'value' && denial.byPlace.has(place) && !grant.byPlace.has(place);
    const said = marks.filter(
      ({ part }) => /value|text|header/.test(part.kind) && !denial.echoesRequest(part),
    );
    return view.parts.some(isDenials) || said.some((mark) => mark.isIn(view));
  }

  /** `noise` has the parts of a form that is new in each denial, so that the grants agreed by chance. */
  #isTakenAway(fact: Fact, noise: Set<Part>): boolean {
    const drops = (count: (view: View) => number): boolean =>
      Math.max(...this.#denials.map(count)) < Math.min(...this.#grants.map(count));
    if (!drops(fact.timesIn)) return false;
    if (fact.varies || fact.part.kind === 'head') return true;
    const isOtherRows = this.#grants.every(fact.timesInItsRow) && !drops(fact.timesInItsRow);
    // A denial that only puts it in a longer text has not taken it away.
    const isQuoted = isDistinctive(fact) && !drops(({ words }) => words.count(fact.words));
    return !noise.has(fact.part) && !isOtherRows && !isQuoted;
  }

  /** Whether the run is anywhere in the answer, and came from neither the request nor the PDP. */
  #quotes(view: View, run: string[]): boolean {
    const sources = [view.sent, view.heard, ...this.#ungranted.map(({ words }) => words)];
    return view.words.count(run) > 0 && sources.every((words) => words.count(run) === 0);
  }
}
