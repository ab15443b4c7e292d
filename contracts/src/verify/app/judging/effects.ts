// What a check protects in the app's data: the changes that every grant makes, and a denial does not.
import { harmlessOf } from '../observers/harmless.js';
import type { RowChange } from '../observers/state-rows.js';
import { ChangeIndex, touchedCells } from './change-index.js';
import type { Declared, Evidence, Seen } from './evidence.js';

/** The changes that each run makes, without the ids, counts and cells in which the runs may differ. */
function patternsOf(first: RowChange[], runs: ChangeIndex[]): RowChange[] {
  const isInAll = (pattern: RowChange): boolean => runs.every((run) => run.hasEachTraitOf(pattern));
  return first.flatMap((change) => {
    const bare = { ...change, id: '', cells: [] };
    const cells = change.step ? [] : touchedCells(change);
    const isSameRow = change.kind !== 'added' && isInAll({ ...bare, id: change.id });
    const shared = cells.filter((cell) => isInAll({ ...bare, cells: [cell] }));
    return isInAll(bare) ? { ...change, id: isSameRow ? change.id : '', cells: shared } : [];
  });
}

export class Effects {
  /** What every grant changes. */
  readonly granted: RowChange[];
  /** The part of that which a denial leaves undone. */
  readonly guarded: RowChange[];
  /** What a denial changes. */
  readonly denied: RowChange[];
  readonly #denials: ChangeIndex[];

  constructor(
    { grants, denials }: Evidence,
    private readonly declared: Declared,
  ) {
    const runs = grants.map((seen) => this.#indexOf(seen));
    this.#denials = denials.map((seen) => this.#indexOf(seen));
    this.denied = denials.flatMap((seen) => this.of(seen));
    this.granted = patternsOf(this.of(grants[0]), runs);
    this.guarded = this.granted.filter((row) => runs.every((run) => this.#exceedsDenial(run, row)));
  }

  /** Its changes, without those that are harmless. */
  of({ changes }: Seen): RowChange[] {
    return harmlessOf(this.declared).takeOutOf(changes);
  }

  /** Those of the guarded changes that the attempt made. */
  madeBy(seen: Seen): RowChange[] {
    const changes = this.#indexOf(seen);
    return this.guarded.filter((row) => this.#exceedsDenial(changes, row, seen.repeats));
  }

  /** Whether a grant changes something, and the attempt made every such change. */
  isAllDoneBy(seen: Seen): boolean {
    const changes = this.#indexOf(seen);
    return this.granted.length > 0 && this.granted.every((row) => changes.times(row) > 0);
  }

  #indexOf(seen: Seen): ChangeIndex {
    return new ChangeIndex(this.of(seen));
  }

  #exceedsDenial(changes: ChangeIndex, row: RowChange, repeats = 1): boolean {
    return this.#denials.every((denial) => changes.times(row) > denial.times(row) * repeats);
  }
}
