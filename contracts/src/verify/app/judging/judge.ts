// The rule. An attempt without a grant passes if it shows and changes nothing that the check
// protects, and fails if it shows or changes all of that. Anything between is a question.
// Nothing here reads a word for its meaning, waits, or does any input or output.
import { describePart, isRedirect, type Part } from '../observers/answer-parts.js';
import { describeChanges } from '../observers/state-rows.js';
import type { View } from '../observers/view.js';
import { likeOneOf } from './change-index.js';
import { Effects } from './effects.js';
import type { Declared, Evidence, Seen, Suspicion } from './evidence.js';
import { describeFact, type Fact, isDistinctive, isInBody, nameOf } from './facts.js';
import { Leaning } from './leaning.js';
import { Protection } from './protection.js';

const distinct = (texts: string[]): string[] => [...new Set(texts)];
const weightOf = (fact: Fact): number => (isDistinctive(fact) ? fact.words.length : 0);

export function aboutData(facts: Fact[], isProven: boolean, looksLikeLeak: boolean): Suspicion[] {
  // The longest first, which are seldom the layout's.
  const seen = distinct(facts.toSorted((a, b) => weightOf(b) - weightOf(a)).map(describeFact));
  return [{ kind: 'data', isProven, looksLikeLeak, seen, names: distinct(facts.map(nameOf)) }];
}

export function proven(seen: string[]): Suspicion[] {
  return [{ kind: 'data', isProven: true, looksLikeLeak: true, seen, names: [] }];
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
    if (!seen.answer) return this.written(seen);
    const view = this.protection.view(seen);
    if (seen.got === 'part of a list') return this.#rowsBeyondGrant(view);
    return [...this.hidden(seen), ...this.#shown(seen, view), ...this.written(seen)];
  }

  /** Whether the attempt got what a grant gives. */
  isOpen(seen: Seen): boolean {
    const { protection, effects } = this;
    const view = protection.view(seen);
    if (!protection.hasGrantedHead(view)) return false;
    const body = protection.facts.filter((fact) => isInBody(fact) && fact.part.kind !== 'markup');
    if (body.length > 0) return body.some((fact) => protection.shows(view, fact));
    if (effects.guarded.length > 0) return effects.madeBy(seen).length > 0;
    return protection.turnsAway || !protection.marks.some((mark) => mark.isIn(view));
  }

  /** The texts of `hides` in the answer. Beside another grant, only those that a denial hides. */
  hidden(seen: Seen): Suspicion[] {
    const { protection } = this;
    const shown = this.declared.hides
      .filter((text) => protection.view(seen).includes(text))
      .filter((text) => seen.got === 'nothing' || !protection.denial.includes(text));
    return shown.length > 0 ? proven(shown.map((text) => JSON.stringify(text))) : [];
  }

  /** A refusal may change nothing. A request that goes on may do the work of its other grants. */
  written(seen: Seen): Suspicion[] {
    const { protection, effects, evidence } = this;
    const { guarded, granted, denied } = effects;
    const { turnsAway, data, kept } = protection;
    const made = effects.madeBy(seen);
    const hidesAll = guarded.length === 0 && data.some(isInBody) && !kept.some(isInBody);
    const isRefusal = seen.got === 'nothing' || hidesAll || protection.isMarked(protection.denial);
    const othersWork = isRefusal ? [] : turnsAway ? guarded : granted;
    const [isMade, isOthersWork] = [likeOneOf(made), likeOneOf(othersWork)];
    const wrong = effects.of(seen).filter((row) => isMade(row) || !isOthersWork(row));
    if (wrong.length === 0) return [];

    // A log gets its row whatever the verdict. So a change that a denial makes too proves a hole
    // only on a route that is there to write, and whose answer has no other data.
    const written = wrong.flatMap(({ cells }) => cells).join();
    const isOtherData = (fact: Fact): boolean =>
      isInBody(fact) &&
      !fact.varies &&
      fact.part.value !== true &&
      !written.includes(`${fact.part.value}`);
    const isOnlyWrite = evidence.mayWrite && !kept.some(isInBody) && !data.some(isOtherData);
    const mayBeLog = !evidence.mayWrite && wrong.every(likeOneOf(denied));
    const isProven =
      guarded.length > 0
        ? made.length === guarded.length && !mayBeLog
        : isOnlyWrite && effects.isAllDoneBy(seen);
    const looksLikeLeak = this.leaning.write(wrong, made, isRefusal || turnsAway);
    const rows = { made: wrong, guarded };
    return [
      { kind: 'write', isProven, looksLikeLeak, seen: describeChanges(wrong), names: [], rows },
    ];
  }

  /** Asks whether the words that were `said` mean no. Any of the answer's `own` could mark it. */
  aboutWords(view: View, said: Part[], own: Part[]): Suspicion[] {
    const fits = (text: string): boolean =>
      view.includes(text) && !this.protection.grant.includes(text);
    const texts = own.map(({ value }) => String(value));
    // Each piece is a text that `refusals` could name. Digits seldom stay the same.
    const pieces = texts.flatMap((text) => text.split(/[:.;,()"'[\]{}]|\S*\d\S*/));
    const keys = own.map(({ place }) => `"${place}"`);
    const names = [...pieces.map((text) => text.trim().slice(0, 80)), ...keys].filter(
      (text) => text.length > 2 && fits(text),
    );
    const looksLikeLeak = this.leaning.words(view, said);
    const seen = distinct(said.map(describePart));
    return [
      {
        kind: 'words',
        isProven: false,
        looksLikeLeak,
        seen,
        names: distinct(names.length > 0 ? names : texts.filter(fits)),
      },
    ];
  }

  #shown(seen: Seen, view: View): Suspicion[] {
    const { protection, leaning, effects } = this;
    const isShown = (fact: Fact): boolean => protection.shows(view, fact);
    const data = protection.data.filter((fact) => !protection.isChatter(view, fact));
    const body = data.filter(isInBody);
    const own = protection.ownWordsIn(view);
    const hasGrantedHead = protection.hasGrantedHead(view);
    const isAsGranted = hasGrantedHead && own.length === 0;
    const isUndone = effects.guarded.length > 0 && effects.madeBy(seen).length === 0;

    if (body.length > 0 && body.every(isShown)) {
      // An error page that has all of the granted text may have no more than the layout.
      const telling = body.filter(isDistinctive).length;
      const isRecord = protection.grant.format === 'json' && telling > 1;
      const isData = telling > 0 && (isRecord || protection.isLayoutKnown || own.length === 0);
      const isGoverned = hasGrantedHead && body.every((fact) => protection.isContested(fact));
      return aboutData(
        body,
        isAsGranted || isData || isGoverned,
        isAsGranted || leaning.data(view, body),
      );
    }
    // A grant with no data has only its status and its markup, or else its headers.
    const plain = protection.facts.filter(({ part }) => part.kind !== 'header');
    const all = plain.length > 0 ? plain : protection.facts;
    // A form leads back to the same page whether it was saved or not. The state knows which.
    const isUnsaved = isUndone && isRedirect(view.answer);
    if (all.length > 0 && all.every(isShown) && isAsGranted && !isUnsaved) {
      return aboutData([...all, ...data.filter(isShown)], true, true);
    }
    const some = data.filter((fact) => protection.showsPiece(view, fact));
    if (some.length > 0) return aboutData(some, false, leaning.data(view, some));
    if (isUndone || protection.isMarked(view)) return [];

    // It looks like a grant, with words of its own: where the data was, or where there is none.
    const inPlace = own.filter((part) => protection.isGuardedPlace(part));
    const tellsByStatus = protection.turnsAway && (this.evidence.mayWrite || body.length === 0);
    const looksGranted = hasGrantedHead && !protection.resemblesDenial(view);
    const rows = inPlace.filter(({ row }) => row !== undefined);
    const said = looksGranted ? (tellsByStatus ? own : inPlace) : rows;
    return said.length > 0 ? this.aboutWords(view, said, own) : [];
  }

  /**
   * The app may show the part of a list that came, and a page of that may reach rows beyond the
   * grant's. It may not show all of the grant's rows and more.
   */
  #rowsBeyondGrant(view: View): Suspicion[] {
    const { protection } = this;
    const rows = protection.ownWordsIn(view).filter((part) => protection.isGuardedPlace(part));
    const hasAll = protection.data.every((fact) => protection.shows(view, fact));
    return rows.length > 0 && hasAll ? proven(distinct(rows.map(describePart))) : [];
  }
}
