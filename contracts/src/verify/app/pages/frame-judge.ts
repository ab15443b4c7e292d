// Judges the frames of a page. It is pure: scenes in, a suspicion out. Things are counted, since
// each row of a list may have a button of the same name.
import { groupBy, uniqueBy } from '../../../group-by.js';
import { asGlob } from '../cases/suite-answers.js';
import type { Suspicion } from '../judging/evidence.js';
import { describeThing, type Frame, isControl, type Scene, type Thing } from './film.js';
import type { Still } from './recorder.js';

/** A frame that shows more than a denial does. */
export interface Exposure {
  suspicion: Suspicion;
  frame: Frame;
  /** The worst thing in it. */
  thing: Thing;
  /** How long that stayed. Absent if it never went. */
  forMs: number | undefined;
  /** How to know that frame again. */
  still: Still;
}

type Counts = (thing: Thing) => number;

function countsOf(things: Thing[]): Counts {
  const groups = groupBy(things, describeThing);
  return (thing) => groups.get(describeThing(thing))?.length ?? 0;
}

function distinct(things: Thing[]): Thing[] {
  return uniqueBy(things, describeThing);
}

/** What each of `views` has more of than any of `others`. So what differs by chance is left out. */
function surplus(views: Thing[][], others: Thing[][]): Thing[] {
  const [own, theirs] = [views.map(countsOf), others.map(countsOf)];
  return distinct(views[0] ?? []).filter((thing) =>
    own.every((count) => theirs.every((other) => count(thing) > other(thing))),
  );
}

/** Controls first, and without the text that is only the label of one. */
export function listThings(things: Thing[]): Thing[] {
  const controls = things.filter(isControl);
  const isLabel = ({ name }: Thing): boolean => controls.some((each) => each.name === name);
  return [...controls, ...things.filter((thing) => !isControl(thing) && !isLabel(thing))];
}

export class FrameJudge {
  /** What the settled granted page has, and the settled denied page lacks. */
  readonly protects: Thing[];
  /** What only a denial shows. */
  readonly notice: Thing[];
  /** A granted action takes something off the page, and a denied one leaves it. */
  readonly removes: boolean;
  /** The denial is another page altogether, so it also lacks the layout. */
  readonly #turnsAway: boolean;
  readonly #denied: Counts[];
  readonly #newView: Thing[];

  /** @param typed What the actions typed. It is on screen before any new view is. */
  constructor(
    grants: Scene[],
    denials: Scene[],
    private readonly hides: string[] = [],
    typed: string[] = [],
  ) {
    const at = (moment: 'atRest' | 'settled'): [Thing[][], Thing[][]] => [
      grants.map((scene) => scene[moment]),
      denials.map((scene) => scene[moment]),
    ];
    // A message that goes away by itself may be all that a grant shows.
    const [granted, denied] = at(surplus(...at('settled')).length > 0 ? 'settled' : 'atRest');
    const openings = grants.map(({ opening }) => opening);
    this.protects = surplus(granted, denied);
    this.notice = surplus(denied, granted);
    this.removes = surplus([...openings, ...denied], granted).length > 0;
    this.#denied = denied.map(countsOf);
    this.#newView = surplus(granted, openings).filter(
      (thing) =>
        !typed.includes(thing.name) && (!isControl(thing) || this.protects.includes(thing)),
    );
    const keepsNothing = granted[0]?.every((thing) => this.#mostDenied(thing) === 0) ?? false;
    this.#turnsAway = keepsNothing || grants[0]?.place !== denials[0]?.place;
  }

  /** The worst frame of a scene in which the check was not granted. */
  expose({ opening, frames }: Scene): Exposure | undefined {
    const old = countsOf(opening);
    const exposures = frames.flatMap((frame, index): Exposure | [] => {
      const count = countsOf(frame.things);
      const sign = this.#newView.find((thing) => count(thing) > old(thing));
      // A page may keep the whole of its old view until it knows.
      const isNew = opening.length === 0 || sign !== undefined;
      const hidden = distinct(frame.things).filter(
        (thing) =>
          this.hides.some((text) => thing.name.includes(text)) &&
          (isNew || count(thing) > old(thing)),
      );
      const shown = isNew
        ? this.protects.filter((each) => count(each) > this.#mostDenied(each))
        : [];
      const listed = listThings(distinct([...hidden, ...shown]));
      const [thing] = listed;
      if (!thing) return [];
      const isProven = hidden.length > 0 || this.#isProof(shown);
      const end = frames.slice(index).find(({ things }) => countsOf(things)(thing) < count(thing));
      const asOften = (each: Thing): Thing[] => Array<Thing>(count(each)).fill(each);
      return {
        frame,
        thing,
        forMs: end && end.atMs - frame.atMs,
        still: { marked: listed.flatMap(asOften), beside: sign ? asOften(sign) : [] },
        suspicion: {
          kind: 'data',
          isProven,
          looksLikeLeak:
            isProven ||
            (!this.#turnsAway && shown.some((each) => isControl(each) && each.role !== 'link')),
          seen: listed.map(describeThing),
          names: listed.map((each) => this.#globFor(each)),
        },
      };
    });
    const weight = ({ suspicion: { isProven, looksLikeLeak, seen } }: Exposure): number =>
      Number(isProven) + Number(looksLikeLeak) + (isProven ? 0 : 1 - 1 / (seen.length + 1));
    return exposures.sort((a, b) => weight(b) - weight(a))[0];
  }

  /** For `harmless`. To excuse the text on a disabled button must not excuse the enabled one. */
  #globFor(thing: Thing): string {
    const isShared = this.protects.some((other) => isControl(other) && other.name === thing.name);
    const text = (isShared && !isControl(thing)) || !thing.name ? describeThing(thing) : thing.name;
    return asGlob(text);
  }

  #mostDenied(thing: Thing): number {
    return Math.max(...this.#denied.map((count) => count(thing)));
  }

  /** The more a denial changes, the more of what it lacks may be mere layout, such as a Back button. */
  #isProof(shown: Thing[]): boolean {
    const controls = shown.filter(isControl).length;
    if (shown.length === this.protects.length) return true;
    if (this.#turnsAway || controls === 0) return false;
    return this.notice.length === 0 || controls === this.protects.filter(isControl).length;
  }
}
