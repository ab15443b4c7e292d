// What a check protects in the answer: all that the granted answer has and the denied one lacks.
import { type Fact, isOfBody, type Samples, stableFacts } from './facts.js';
import type { Reading } from './reading.js';
import { complains } from './refusals.js';
import { type Echo, isDistinctive, tellingPhrases, tellingValues } from './telling.js';

export class Protection {
  readonly grant: Reading;
  readonly denial: Reading;
  /** All that the granted answers have in common. */
  readonly granted: Fact[];
  /** The part of it that a denial hides. */
  readonly facts: Fact[];
  /** Those of the facts of which even one is a leak. */
  readonly telling: Set<Fact>;
  /** The denial is drawn in the site's layout, so the layout is not among the facts. */
  readonly isLayoutKnown: boolean;
  readonly #timesDenied = new Map<Fact, number>();

  constructor(
    readonly grants: Samples,
    readonly denials: Samples,
    readonly echo: Echo,
    readonly isWrite: boolean,
  ) {
    [this.grant] = grants;
    [this.denial] = denials;
    // A redirect's body is for clients that cannot follow it, and says nothing more.
    this.granted = stableFacts(grants).filter((fact) => !this.grant.isRedirect || !isOfBody(fact));
    for (const fact of this.granted) {
      this.#timesDenied.set(fact, Math.max(...denials.map(fact.timesIn)));
    }
    this.facts = this.granted.filter((fact) => !this.isKept(fact));
    const shared = this.granted.filter((fact) => this.isKept(fact) && this.isOwnText(fact));
    this.isLayoutKnown = this.denial.format === 'page' && shared.length >= 2;
    this.telling = new Set(this.tellingAmong(this.facts));
  }

  /** Whether the denial has another status, or leads somewhere else. */
  get turnsAway(): boolean {
    return this.facts.some(({ kind }) => kind === 'status' || kind === 'location');
  }

  /** Whether the denial refuses the whole request, as opposed to leaving out a row or a field. */
  get refusesAll(): boolean {
    if (this.turnsAway) return true;
    const data = this.grant.format === 'json' ? this.tellingAmong(this.granted) : [];
    if (data.length === 0) return complains(this.denial, this.grant);
    return !data.some((fact) => this.#timesDenied.get(fact));
  }

  /** Whether the denial has it as often as the grant does. */
  isKept(fact: Fact): boolean {
    return (this.#timesDenied.get(fact) ?? 0) >= fact.times;
  }

  /** Whether `reading` has it more often than the denial does. */
  shows(reading: Reading, fact: Fact): boolean {
    return fact.timesIn(reading) > (this.#timesDenied.get(fact) ?? 0);
  }

  /** A phrase that neither chance nor the request would put in another answer. */
  isOwnText(fact: Fact): boolean {
    return fact.kind === 'phrase' && isDistinctive(fact) && !this.echo.covers(fact);
  }

  tellingAmong(facts: Fact[]): Fact[] {
    return [
      ...tellingValues(facts, this.denial, this.echo),
      ...tellingPhrases(facts, this.isLayoutKnown, this.echo),
    ];
  }

  /** Whether `reading` has everything that the granted answers have in common. */
  isGrantedAnswer(reading: Reading): boolean {
    return this.granted.every(
      (fact) => fact.kind === 'shape' || fact.timesIn(reading) >= fact.times,
    );
  }
}
