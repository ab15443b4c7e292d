// The rule. An attempt without a grant passes if it shows and changes nothing that the check
// protects, and fails if it shows or changes all of that. Anything between is a question.
// Nothing here reads a word for its meaning, waits, or does any input or output.
import { describePart, isOfBody, isRedirect, type Part } from '../observers/answer-parts.js';
import { describeChanges, type RowChange } from '../observers/state-rows.js';
import { Effects, isSameSort } from './effects.js';
import type { Declared, Evidence, Seen, Suspicion } from './evidence.js';
import { describeFact, type Fact, isDistinctive, nameOf } from './facts.js';
import { Leaning } from './leaning.js';
import { Protection } from './protection.js';
import type { View } from './view.js';

const ofBody = ({ part }: Fact): boolean => isOfBody(part);
const distinct = (texts: string[]): string[] => [...new Set(texts)];

const weightOf = (fact: Fact): number => (isDistinctive(fact) ? fact.words.length : 0);

export function aboutData(facts: Fact[], isProven: boolean, looksLikeLeak: boolean): Suspicion {
  // The longest first, which are seldom the layout's.
  const sorted = facts.toSorted((a, b) => weightOf(b) - weightOf(a));
  const [seen, names] = [distinct(sorted.map(describeFact)), distinct(facts.map(nameOf))];
  return { kind: 'data', isProven, looksLikeLeak, seen, names };
}

/** The texts in `hides` that the answer shows. */
export function hiddenTextsIn(view: View, texts: string[]): Suspicion[] {
  const seen = texts.filter((text) => view.includes(text)).map((text) => JSON.stringify(text));
  return seen.length > 0
    ? [{ kind: 'data', isProven: true, looksLikeLeak: true, seen, names: [] }]
    : [];
}

export class Judge {
  readonly protection: Protection;
  readonly effects: Effects;
  readonly leaning: Leaning;

  constructor(
    readonly evidence: Evidence,
    readonly declared: Declared,
  ) {
    this.protection = new Protection(evidence, declared);
    this.effects = new Effects(evidence, declared);
    this.leaning = new Leaning(this.protection, this.effects);
  }

  /** What is wrong with an attempt in which the check was not granted. Nothing, if it passes. */
  attempt(seen: Seen): Suspicion[] {
    const { protection, declared } = this;
    if (!seen.answer) return this.written(seen);
    const view = protection.view(seen);
    if (seen.got === 'part of a list') return this.#rowsBeyondGrant(view);
    const hides = declared.hides.filter(
      (text) => seen.got === 'nothing' || !protection.denial.includes(text),
    );
    return [...hiddenTextsIn(view, hides), ...this.#shown(seen, view), ...this.written(seen)];
  }

  /** Whether the attempt got what a grant gives. */
  isOpen(seen: Seen): boolean {
    const { protection, effects } = this;
    const view = protection.view(seen);
    if (!protection.hasGrantedHead(view)) return false;
    const body = protection.facts.filter((fact) => ofBody(fact) && fact.part.kind !== 'markup');
    if (body.length > 0) return body.some((fact) => protection.shows(view, fact));
    if (effects.guarded.length > 0) return effects.madeBy(seen).length > 0;
    return protection.turnsAway || !protection.marks.some((mark) => mark.foundIn(view).length > 0);
  }

  /** A refusal may change nothing. A request that goes on without this grant may do the rest of its work. */
  written(seen: Seen): Suspicion[] {
    const { protection, effects, evidence } = this;
    const { guarded, granted } = effects;
    const changes = effects.changesIn(seen);
    const made = effects.madeBy(seen);
    const showsNothing = protection.data.some(ofBody) && !protection.kept.some(ofBody);
    const isRefusal =
      seen.got === 'nothing' ||
      protection.isMarkedRefusal(protection.denial) ||
      (guarded.length === 0 && (protection.turnsAway || showsNothing));
    const isAmong = (patterns: RowChange[], change: RowChange): boolean =>
      patterns.some((pattern) => isSameSort(pattern, change));
    const wrong = changes.filter(
      (change) =>
        isRefusal ||
        isAmong(made, change) ||
        !isAmong(granted, change) ||
        this.#precedesRefusal(change),
    );
    if (wrong.length === 0) return [];

    // A log gets its row whatever the verdict. So a change that a denial makes too proves a hole
    // only on a route that is there to write, and whose answer is no data of its own.
    const isLogged = wrong.every((change) =>
      isAmong(effects.changesIn(evidence.denials[0]), change),
    );
    const isOnlyWrite =
      evidence.mayWrite && !protection.kept.some(ofBody) && !this.#hasDataBesides(changes);
    const isAll =
      guarded.length > 0
        ? made.length === guarded.length && (evidence.mayWrite || !isLogged)
        : isOnlyWrite && granted.length > 0 && effects.isAllDoneBy(seen);
    const looksLikeLeak = this.leaning.write(wrong, made, isRefusal || protection.turnsAway);
    return [
      {
        kind: 'write',
        isProven: isAll,
        looksLikeLeak,
        seen: describeChanges(wrong),
        names: [],
        rows: { made: wrong, guarded },
      },
    ];
  }

  /** The app writes this, and only then makes the check that turns the request away. */
  #precedesRefusal(change: RowChange): boolean {
    const { protection, effects } = this;
    return protection.turnsAway && !effects.guarded.some((pattern) => isSameSort(pattern, change));
  }

  /** Whether the granted answer tells of more than a word of thanks and the rows that were written. */
  #hasDataBesides(changes: RowChange[]): boolean {
    const written = changes.flatMap(({ cells }) => cells.map(([, value]) => value)).join();
    const isOwn = (fact: Fact): boolean =>
      ofBody(fact) &&
      !fact.varies &&
      typeof fact.part.value !== 'boolean' &&
      !written.includes(String(fact.part.value));
    return this.protection.data.some(isOwn);
  }

  #shown(seen: Seen, view: View): Suspicion[] {
    const { protection, leaning } = this;
    const { facts, data } = protection;
    const isShown = (fact: Fact): boolean => protection.shows(view, fact);
    const own = protection.ownWordsIn(view);
    const isAsGranted = protection.hasGrantedHead(view) && own.length === 0;
    const body = data.filter(ofBody);

    if (body.length > 0 && body.every(isShown)) {
      // An error page that has all of the granted text may have no more than the layout.
      const telling = body.filter(isDistinctive).length;
      const isData =
        protection.isLayoutKnown || (protection.grant.format === 'json' && telling > 1);
      const isProven =
        isAsGranted ||
        (telling > 0 && (isData || own.length === 0)) ||
        (isData &&
          protection.hasGrantedHead(view) &&
          body.every((fact) => protection.isContested(fact)));
      return [aboutData(body, isProven, isAsGranted || leaning.data(view, body))];
    }
    // The grant has no data, so all that it has is its status, its markup, or else its headers.
    const plain = facts.filter(({ part }) => part.kind !== 'header');
    const all = plain.length > 0 ? plain : facts;
    // A form leads back to the same page whether it was saved or not. The state knows which.
    const isUnsaved = isRedirect(view.answer) && this.#isUndone(seen);
    if (body.length === 0 && all.length > 0 && all.every(isShown) && isAsGranted && !isUnsaved) {
      return [aboutData([...all, ...data.filter(isShown)], true, true)];
    }
    const some = data.filter(
      (fact) => protection.showsPiece(view, fact) && !this.#isChatter(view, fact),
    );
    if (some.length > 0) return [aboutData(some, false, leaning.data(view, some))];
    return this.#mayMeanYes(seen, view, own);
  }

  /** A command that fails prints its progress too, in words that a denied run also has. */
  #isChatter({ answer }: View, { words }: Fact): boolean {
    const { denial } = this.protection;
    const isFailed = answer.kind === 'command' && answer.status !== 0 && denial.answer.status !== 0;
    return (
      isFailed &&
      words.every((word) => /^(\d{1,3}|\P{L})$/u.test(word) || denial.words.count([word]) > 0)
    );
  }

  #isUndone(seen: Seen): boolean {
    return this.effects.guarded.length > 0 && this.effects.madeBy(seen).length === 0;
  }

  /** It looks like a grant, but has words of its own: where the data was, or where there is none. */
  #mayMeanYes(seen: Seen, view: View, own: Part[]): Suspicion[] {
    const { protection, evidence } = this;
    if (protection.isMarkedRefusal(view) || this.#isUndone(seen)) return [];
    const inPlace = own.filter((part) => protection.isGuardedPlace(part));
    const rows = inPlace.filter(({ row }) => row !== undefined);
    const tellsOnlyByStatus =
      protection.turnsAway && (evidence.mayWrite || !protection.data.some(ofBody));
    const looksGranted = protection.hasGrantedHead(view) && !protection.resemblesDenial(view);
    const said = looksGranted ? (tellsOnlyByStatus ? own : inPlace) : rows;
    return said.length > 0 ? this.aboutWords(view, said, own) : [];
  }

  /** Asks whether the words that were `said` mean no. Any of the answer's `own` could mark it. */
  aboutWords(view: View, said: Part[], own: Part[]): Suspicion[] {
    const { protection } = this;
    const names = own.flatMap(({ kind, place, value }) => [
      String(value),
      ...(kind === 'value' && /^[\w-]+$/.test(place) ? [`"${place}"`] : []),
    ]);
    // Each piece is a text that `refusals` could name. Digits seldom stay the same.
    const pieces = names
      .flatMap((text) => (text.startsWith('"') ? text : text.split(/[:.;,()"'[\]{}]|\S*\d\S*/)))
      .map((text) => text.trim().slice(0, 80));
    const [fit, whole] = [pieces.filter(({ length }) => length > 2), names].map((texts) =>
      distinct(texts).filter((text) => view.includes(text) && !protection.grant.includes(text)),
    );
    return [
      {
        kind: 'words',
        isProven: false,
        looksLikeLeak: this.leaning.words(view, said),
        seen: distinct(said.map(describePart)),
        names: fit?.length ? fit : (whole ?? []),
      },
    ];
  }

  /** The app may show the part of a list that came, but no row that a grant lacks. */
  #rowsBeyondGrant(view: View): Suspicion[] {
    const { protection } = this;
    const rows = protection.ownWordsIn(view).filter((part) => protection.isGuardedPlace(part));
    if (rows.length === 0 || !protection.data.every((fact) => protection.shows(view, fact)))
      return [];
    return [
      {
        kind: 'data',
        isProven: true,
        looksLikeLeak: true,
        seen: distinct(rows.map(describePart)),
        names: [],
      },
    ];
  }
}
