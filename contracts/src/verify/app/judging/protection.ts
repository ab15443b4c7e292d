// What a check protects in the answer: all that the granted answer has and the denied one lacks.
import { cookiesOf, type Fact, isOfBody, type Samples, stableFacts } from './facts.js';
import { isBlank, isUnder } from './json-leaves.js';
import type { Reading } from './reading.js';
import { complains } from './refusals.js';
import {
  type Echo,
  isContested,
  isDistinctive,
  isEnvelope,
  tellingPhrases,
  tellingValues,
} from './telling.js';

const PAYLOAD_KEY = /^(data|results?|items|payload|rows|records)$/;
/** A denial that adds more than this has another answer, and not just a flag. */
const MOST_MARKS = 6;

export class Protection {
  /** All that the granted answers have in common. */
  readonly granted: Fact[];
  /** The part of it that a denial hides. */
  readonly facts: Fact[];
  /** What a denial adds to an answer that it otherwise leaves alone, such as `readOnly: true`. */
  readonly marks: Fact[];
  readonly #grant: Reading;
  readonly #denial: Reading;
  readonly #timesDenied = new Map<Fact, number>();
  /** Those of the facts of which even one is a leak. */
  readonly telling: Fact[];

  constructor(
    grants: Samples,
    private readonly denials: Samples,
    private readonly echo: Echo,
    private readonly isWrite: boolean,
  ) {
    [this.#grant] = grants;
    [this.#denial] = denials;
    // A redirect's body is for clients that cannot follow it, and says nothing more.
    this.granted = stableFacts(grants).filter((fact) => !this.#grant.isRedirect || !isOfBody(fact));
    for (const fact of this.granted) {
      this.#timesDenied.set(fact, Math.max(...denials.map(fact.timesIn)));
    }
    this.facts = this.granted.filter((fact) => !this.#isKept(fact));
    this.marks = this.#findMarks(grants);
    this.telling = this.#tellingAmong(this.facts);
  }

  /** Whether the denial has another status, or leads somewhere else. */
  get turnsAway(): boolean {
    return this.facts.some(({ kind }) => kind === 'status' || kind === 'location');
  }

  /** Whether the denial refuses the whole request, as opposed to leaving out a row or a field. */
  get refusesAll(): boolean {
    if (this.turnsAway) return true;
    const data = this.#tellingAmong(this.granted);
    const isComplaint = complains(this.#denial, this.#grant);
    if (this.#grant.format !== 'json') return isComplaint;
    return data.length > 0 ? !data.some((fact) => this.#timesDenied.get(fact)) : isComplaint;
  }

  /** The granted body, if the denial says no and sends it all the same. */
  carriedByDenial(): Fact[] {
    const denial = this.#denial;
    if (!this.turnsAway) {
      const hidesBody = this.facts.some((fact) => isOfBody(fact) && !isEnvelope(fact));
      return complains(denial, this.#grant) && !hidesBody ? this.#tellingAmong(this.granted) : [];
    }
    if (this.#grant.format === 'json') {
      const data = this.#tellingAmong(this.granted).filter(isOfBody);
      const isCarried = (fact: Fact): boolean =>
        this.#isKept(fact) || (isDistinctive(fact) && denial.words.count(fact.words) > 0);
      // A body that was glued to the refusal's is no longer JSON, and only its longer values can be found.
      const wanted =
        denial.format === 'json' && data.some((fact) => this.#isKept(fact))
          ? data
          : data.filter(isDistinctive);
      return wanted.every(isCarried) ? wanted : [];
    }
    const text = this.granted.filter(({ kind, place }) => kind === 'phrase' && place !== 'frame');
    const carried = text.filter((fact) => this.#isKept(fact));
    // A redirect has no page of its own, so most of one is as bad as all of it.
    const isEnough = carried.length >= text.length * (denial.isRedirect ? 0.75 : 1);
    return isEnough ? carried.filter((fact) => isDistinctive(fact) && !this.echo.covers(fact)) : [];
  }

  /** What `reading` shows that a denial does not. Empty if it is no more than an error answer. */
  leakedBy(reading: Reading): Fact[] {
    for (const leak of [this.#whole(reading), this.#part(reading), this.#success(reading)]) {
      if (leak.length === 0) continue;
      return [...new Set([...leak.filter((fact) => this.telling.includes(fact)), ...leak])];
    }
    return [];
  }

  /** Whether `reading` has everything that the granted answers have in common. */
  isGrantedAnswer(reading: Reading): boolean {
    return this.granted.every(
      (fact) => fact.kind === 'shape' || fact.timesIn(reading) >= fact.times,
    );
  }

  /** Whether `reading` holds most of the protected data, and not just values that records share. */
  isMostlyShownBy(reading: Reading): boolean {
    const shown = this.telling.filter((fact) => this.#shows(reading, fact));
    return this.leakedBy(reading).length > 0 && shown.length * 2 >= this.telling.length;
  }

  /** The denial's flags, if `reading` is like the denial in all but those. */
  marksMissingFrom(reading: Reading): Fact[] {
    const isAlike =
      reading.status === this.#denial.status &&
      !complains(reading, this.#grant) &&
      this.granted.every(
        (fact) => fact.kind !== 'value' || !this.#isKept(fact) || fact.timesIn(reading) > 0,
      ) &&
      this.granted.every(
        (fact) => fact.kind !== 'phrase' || !this.#isKept(fact) || fact.timesIn(reading) > 0,
      );
    return isAlike ? this.marks.filter((mark) => mark.timesIn(reading) === 0) : [];
  }

  #isKept(fact: Fact): boolean {
    return (this.#timesDenied.get(fact) ?? 0) >= fact.times;
  }

  #shows(reading: Reading, fact: Fact): boolean {
    return fact.timesIn(reading) > (this.#timesDenied.get(fact) ?? 0);
  }

  #tellingAmong(facts: Fact[]): Fact[] {
    const shared = this.granted.filter((fact) => fact.kind === 'phrase' && this.#isKept(fact));
    const isLayoutKnown =
      this.#denial.format === 'page' &&
      shared.filter((fact) => isDistinctive(fact) && !this.echo.covers(fact)).length >= 2;
    return [
      ...tellingValues(facts, this.#denial, this.echo),
      ...tellingPhrases(facts, isLayoutKnown, this.echo),
    ];
  }

  #findMarks(grants: Samples): Fact[] {
    if (this.turnsAway) return [];
    const isNew = (fact: Fact): boolean => grants.every((grant) => fact.timesIn(grant) === 0);
    const added = stableFacts(this.denials).filter((fact) => fact.kind !== 'shape' && isNew(fact));
    const flags = added.filter(({ leaf }) => leaf?.value === true);
    if (this.facts.length > 0) return flags;
    // A new value at a path that the grant has too is another row, and no flag.
    const isRow = ({ leaf }: Fact): boolean =>
      leaf !== undefined && !this.#grant.leavesAt(leaf.path).every(isBlank);
    const isFlagged = added.length <= MOST_MARKS && !added.some(isRow) && added.some(isOfBody);
    return isFlagged && !complains(this.#denial, this.#grant) ? added : [];
  }

  /** It has all that the check protects, even if no single fact would say much. */
  #whole(reading: Reading): Fact[] {
    const ofKind = (...kinds: Fact['kind'][]): Fact[] =>
      this.facts.filter(({ kind }) => kinds.includes(kind));
    const stable = ofKind('value', 'phrase');
    const inner = stable.filter(({ place }) => place !== 'frame');
    const vague = ofKind('shape', 'markup');
    const body = [inner, stable, vague].find((facts) => facts.length > 0) ?? [];
    // With data in the body, it is a leak under any status.
    const hasData = body.some((fact) => this.telling.includes(fact));
    const head = hasData ? [] : ofKind('status', 'location');
    const all = body.length + head.length > 0 ? [...head, ...body] : this.facts;
    if (!all.every((fact) => this.#shows(reading, fact))) return [];

    // A flash message, say, that turns the same redirect into a refusal.
    const cookies = cookiesOf(reading);
    const contradicts = (fact: Fact): boolean =>
      !fact.timesIn(reading) && [...cookies.keys()].some((name) => fact.text.endsWith(` ${name}`));
    if (body.length === 0 && ofKind('cookie').some(contradicts)) return [];
    const saysLittle = body.every((fact) => fact.kind === 'markup' || this.echo.covers(fact));
    return saysLittle && complains(reading, this.#grant) ? [] : all;
  }

  /** It has some of the protected data. */
  #part(reading: Reading): Fact[] {
    const isMoved = (fact: Fact): boolean =>
      fact.kind === 'value' &&
      isDistinctive(fact) &&
      reading.leavesAt(fact.leaf?.path ?? '').length === 0 &&
      this.denials.every((denial) => denial.words.count(fact.words) === 0) &&
      reading.words.count(fact.words) > 0;
    const moved = this.telling.filter(isMoved);
    // One plain word may be in an error message by chance.
    const isNoChance =
      moved.length > 1 || moved.some(({ words }) => words.length > 1 || /\d/.test(words.join()));
    const shown = this.telling.filter((fact) => this.#shows(reading, fact));
    if (isNoChance) return [...shown, ...moved];
    if (this.#grant.format !== 'json')
      return shown.length > 0 ? shown : this.#allButControls(reading);
    return this.#isOnlyEnvelope(shown, reading) ? [] : shown;
  }

  /** Whether the records are gone, and what is shown merely stood beside them. */
  #isOnlyEnvelope(shown: Fact[], reading: Reading): boolean {
    if (shown.some((fact) => isContested(fact, this.#denial))) return false;
    const isPayload = ({ leaf }: Fact): boolean => PAYLOAD_KEY.test(leaf?.keys[0] ?? '');
    const emptied = reading.leaves.filter(isBlank).map(({ path }) => path);
    const wasInside = ({ leaf }: Fact): boolean =>
      emptied.some((path) => leaf !== undefined && leaf.path !== path && isUnder(leaf.path, path));
    const missing = this.facts.filter((fact) => fact.leaf && !this.#shows(reading, fact));
    if (missing.some(isPayload) && !shown.some(isPayload)) return true;
    return missing.filter(wasInside).length >= shown.length;
  }

  /** The page's own text is all there, and only a heading, a link or a button is not. */
  #allButControls(reading: Reading): Fact[] {
    const text = this.facts.filter(
      ({ kind, place }) => kind === 'phrase' && place !== 'frame' && place !== 'label',
    );
    const isInMain = text.some(
      (fact) => fact.place === 'main' && isDistinctive(fact) && !this.echo.covers(fact),
    );
    const isShown = text.every((fact) => this.#shows(reading, fact));
    return isInMain && isShown && !complains(reading, this.#grant) ? text : [];
  }

  /** It tells the caller that the write was made, though in other words than the granted answer. */
  #success(reading: Reading): Fact[] {
    const status = this.facts.find(({ kind }) => kind === 'status');
    if (!this.isWrite || !status || !this.#shows(reading, status)) return [];
    if (this.#grant.isRedirect || complains(reading, this.#grant)) return [];
    if (reading.status === 201) return [status];
    const isUndone = ({ leaf }: Fact): boolean =>
      reading.leaves.some((other) => !other.value && leaf?.value && isUnder(leaf.path, other.path));
    const shown = this.facts.filter(
      (fact) => fact.leaf?.value === true && this.#shows(reading, fact),
    );
    return shown.length > 0 && !this.facts.some(isUndone) ? [status, ...shown] : [];
  }
}
