// What a check protects in the answer: all that the granted answers have and the denied ones lack.
import { compileGlob } from '../../../text/glob.js';
import { isOfBody, isRedirect, type Part } from '../observers/answer-parts.js';
import type { Declared, Evidence, Seen } from './evidence.js';
import { type Fact, factsOf, isDistinctive, piecesOf, type Views } from './facts.js';
import { keyOf, type View, viewOf } from './view.js';

export class Protection {
  readonly grant: View;
  readonly denial: View;
  /** All that the granted answers have in common. */
  readonly granted: Fact[];
  /** The part of that which a denial takes away. */
  readonly facts: Fact[];
  /** Those of the facts that may be data: no status, markup, layout or echo of the request. */
  readonly data: Fact[];
  /** What may be data, and a denial shows too. */
  readonly kept: Fact[];
  /** What a denial adds to the answer. */
  readonly marks: Fact[];
  readonly #grants: Views;
  readonly #denials: Views;
  readonly #open: View[];
  readonly #varying: Fact[];
  readonly #guardedPlaces: Set<string>;

  constructor(
    readonly evidence: Evidence,
    readonly declared: Declared,
  ) {
    const read = (samples: Seen[]): Views => samples.map((seen) => this.view(seen)) as Views;
    [this.grant] = this.#grants = read(evidence.grants);
    [this.denial] = this.#denials = read(evidence.denials);
    this.#open = read(evidence.open);
    const [granted, denied] = [factsOf(this.#grants), factsOf(this.#denials)];
    this.#varying = [...granted, ...denied].filter(({ varies }) => varies);
    // A text that is new each time has no words to be named by, so `harmless` names its place.
    const places = declared.harmless.filter((glob) => /^\*?.*</.test(glob)).map(compileGlob);
    this.granted = granted.filter(
      ({ part, varies }) =>
        // A redirect's body is for clients that cannot follow it, and says nothing more.
        !(isRedirect(this.grant.answer) && isOfBody(part)) &&
        !(varies && places.some((matches) => matches(part.place))),
    );
    this.facts = this.granted.filter((fact) => this.#isTakenAway(fact, denied));
    const taken = new Set(this.facts);
    const mayBeData = this.granted.filter((fact) => this.#mayBeData(fact));
    this.data = mayBeData.filter((fact) => taken.has(fact));
    this.#guardedPlaces = new Set(this.data.map(({ part }) => part.kind + part.place));
    this.kept = mayBeData.filter((fact) => !taken.has(fact));
    this.marks = denied.filter(
      (fact) => !fact.varies && this.#grants.every((grant) => fact.foundIn(grant).length === 0),
    );
  }

  view(seen: Seen): View {
    return viewOf(seen, this.declared);
  }

  /** Whether the denial has another status, or leads somewhere else. */
  get turnsAway(): boolean {
    return this.facts.some(({ part }) => part.kind === 'head');
  }

  /** Some answer without a grant is drawn like the granted one, so its layout has cancelled out. */
  get isLayoutKnown(): boolean {
    const body = this.granted.filter((fact) => isOfBody(fact.part) && isDistinctive(fact));
    const isIn = (view: View): boolean =>
      body.some((fact) => fact.foundIn(view).length > 0 && !this.grant.echoesRequest(fact.part));
    return (
      [this.denial, ...this.#open].some(isIn) || this.data.every((fact) => this.isContested(fact))
    );
  }

  /** Whether a denial has something else in its place, so that the check plainly governs it. */
  isContested({ part: { kind, place } }: Fact): boolean {
    const { byPlace, blanks } = this.denial;
    return (
      kind === 'value' && (byPlace.has(place) || blanks.some((blank) => blank.place === place))
    );
  }

  /** Whether the answer has the status of a grant, and leads to the same place. */
  hasGrantedHead(view: View): boolean {
    return this.granted.every((fact) => fact.part.kind !== 'head' || fact.foundIn(view).length > 0);
  }

  /** Whether the answer has all that the granted ones have, and none of a denial's marks. */
  isGrantedAnswer(seen: Seen): boolean {
    const view = this.view(seen);
    const isIn = (fact: Fact): boolean => fact.foundIn(view).length > 0;
    const telling = this.facts.filter(
      (fact) => fact.part.kind === 'head' || !/^\d{1,3}$/.test(fact.words.join('')),
    );
    return (
      telling.length > 0 &&
      telling.every((fact) => this.shows(view, fact)) &&
      !this.marks.some(isIn)
    );
  }

  /** Whether the answer has all of the fact, where no denial has it or more often than a denial. */
  shows(view: View, fact: Fact): boolean {
    const exceeds = (count: (view: View) => number): boolean =>
      this.#denials.every((denial) => count(view) > count(denial));
    return (
      exceeds((each) => fact.foundIn(each).length) ||
      exceeds((each) => this.#timesInRow(each, fact)) ||
      (isDistinctive(fact) && !fact.varies && this.#quotes(view, fact.words))
    );
  }

  showsPiece(view: View, fact: Fact): boolean {
    return (
      this.shows(view, fact) ||
      (isDistinctive(fact) && piecesOf(fact).some((run) => this.#quotes(view, run)))
    );
  }

  /** What the answer says that no grant, denial or open answer does, and the request did not. */
  ownWordsIn(view: View): Part[] {
    const known = [...this.#grants, ...this.#denials, ...this.#open];
    const usual = new Set(this.#varying.flatMap((fact) => fact.foundIn(view)));
    const isSaid = (part: Part): boolean =>
      part.kind === 'header'
        ? this.isGuardedPlace(part)
        : part.kind === 'text' || (part.kind === 'value' && Boolean(part.value));
    return view.parts.filter(
      (part) =>
        isSaid(part) &&
        !usual.has(part) &&
        !view.echoesRequest(part) &&
        !known.some(({ byKey }) => byKey.has(keyOf(part))),
    );
  }

  /** Whether a grant has protected data in the place where this part stands. */
  isGuardedPlace({ kind, place }: Part): boolean {
    return this.#guardedPlaces.has(kind + place);
  }

  /** Whether the suite's `refusals` mark the answer as one. */
  isMarkedRefusal(view: View): boolean {
    return this.declared.refusals.some((text) => view.includes(text) && !this.grant.includes(text));
  }

  /** Whether it has a value or a field that a denial has and no grant does. */
  resemblesDenial(view: View): boolean {
    const isDenials = ({ kind, place }: Part): boolean =>
      kind === 'value' && this.denial.byPlace.has(place) && !this.grant.byPlace.has(place);
    return (
      view.parts.some(isDenials) ||
      this.marks.some(
        (mark) =>
          /value|text|header/.test(mark.part.kind) &&
          !this.denial.echoesRequest(mark.part) &&
          mark.foundIn(view).length > 0,
      )
    );
  }

  #timesInRow(view: View, fact: Fact): number {
    const { row } = fact.part;
    return row === undefined ? 0 : fact.foundIn(view).filter((part) => part.row === row).length;
  }

  #isTakenAway(fact: Fact, denied: Fact[]): boolean {
    const drops = (count: (view: View) => number): boolean =>
      Math.max(...this.#denials.map(count)) < Math.min(...this.#grants.map(count));
    // The denials have a new value of this form each time, so the grants agreed by chance.
    const isNoise = denied.some(
      (other) =>
        other.varies &&
        other.part.place === fact.part.place &&
        other.foundIn(this.grant).includes(fact.part),
    );
    const isInItsRow = this.#grants.every((grant) => this.#timesInRow(grant, fact) > 0);
    if (!drops((view) => fact.foundIn(view).length)) return false;
    if (fact.varies || fact.part.kind === 'head') return true;
    if (isNoise || (isInItsRow && !drops((view) => this.#timesInRow(view, fact)))) return false;
    // A denial that only moves it, or puts it in a longer text, has not taken it away.
    return !isDistinctive(fact) || drops(({ words }) => words.count(fact.words));
  }

  #mayBeData(fact: Fact): boolean {
    const { kind } = fact.part;
    if (kind === 'markup' || (kind === 'head' && !isDistinctive(fact))) return false;
    return (
      !this.grant.echoesRequest(fact.part) &&
      !this.#open.some((view) => fact.foundIn(view).length > 0)
    );
  }

  /** Whether the run is anywhere in the answer, and came from neither the request nor the PDP. */
  #quotes(view: View, run: string[]): boolean {
    const sources = [
      view.sent,
      view.heard,
      ...[...this.#denials, ...this.#open].map(({ words }) => words),
    ];
    return view.words.count(run) > 0 && sources.every((words) => words.count(run) === 0);
  }
}
