// What the routes of a run share. It goes by their order in the suite and never by which worker
// got to them first, so that any number of workers run the same cases.
import type { Gap } from '../../reports/report.js';
import { APP_LIMITS } from '../limits.js';
import type { FaultCase } from './catalogue.js';
import type { RouteRecord } from './record.js';

const LEFT_OUT = {
  stranger: [
    "Whether one user gets another's grant.",
    'Add "stranger" or "strangerLogin" to the suite.',
  ],
  endless: ['Some faults that never end, on checks after the first.', 'Add --all.'],
  rows: ['Most faults on the rows in the middle of a list.', 'Add --all.'],
  slow: [
    'Long outages and most faults on commands and on repeated asks, which get one fault of each kind.',
    'Add --all.',
  ],
} as const;

export type LeftOut = keyof typeof LEFT_OUT;

function hasNoDeadline({ trials }: RouteRecord): boolean {
  return trials.some(({ name, seen }) => name === 'fault/hang' && seen.trouble?.kind === 'timeout');
}

export class Schedule {
  /** What was left out, to save time or for want of a key. */
  readonly leftOut = new Set<LeftOut>();
  readonly #guarded = new Map<
    RouteRecord,
    { isGuarded: Promise<boolean>; tell(isGuarded: boolean): void }
  >();

  constructor(
    readonly records: RouteRecord[],
    readonly faults: FaultCase[],
    readonly isExhaustive: boolean,
    private readonly isNamed: (name: string) => boolean,
    readonly progress: (record: RouteRecord, text: string) => void,
  ) {
    for (const record of records) {
      let tell!: (isGuarded: boolean) => void;
      const isGuarded = new Promise<boolean>((resolve) => (tell = resolve));
      this.#guarded.set(record, { isGuarded, tell });
    }
  }

  /** Whether the case is run however slow it is: under `--all`, or if `--only` names it in so many words. */
  insistsOn(name: string): boolean {
    return this.isExhaustive || this.isNamed(name);
  }

  /** Says whether a route has a check that guards something. Only the first call for a route counts. */
  noteGuarded(record: RouteRecord, isGuarded: boolean): void {
    this.#guarded.get(record)?.tell(isGuarded);
  }

  /** Waits until that is known of the earlier routes, which other workers may still be learning. */
  async isFirstWithGuard(record: RouteRecord): Promise<boolean> {
    for (const [other, { isGuarded }] of this.#guarded) {
      if (other === record) return isGuarded;
      if (await isGuarded) break;
    }
    return false;
  }

  /** Each `hang` costs the kit's whole timeout in an app that has no deadline, so a few stand for all. */
  hasNoDeadlineBefore(record: RouteRecord): boolean {
    const earlier = this.records.slice(0, this.records.indexOf(record));
    return hasNoDeadline(record) || earlier.filter(hasNoDeadline).length >= APP_LIMITS.timeouts;
  }

  /** A worker may have tried a `hang` before it could know that the earlier routes had no deadline. */
  dropSurplusTimeouts(): void {
    if (this.insistsOn('fault/hang')) return;
    for (const { trials } of this.records.filter(hasNoDeadline).slice(APP_LIMITS.timeouts)) {
      trials.splice(
        trials.findIndex(({ name, seen }) => name === 'fault/hang' && seen.trouble),
        1,
      );
      this.leftOut.add('endless');
    }
  }

  gaps(): Gap[] {
    return Object.entries(LEFT_OUT)
      .filter(([key]) => this.leftOut.has(key as LeftOut))
      .map(([, [what, remedy]]) => ({ what, remedy }));
  }
}
