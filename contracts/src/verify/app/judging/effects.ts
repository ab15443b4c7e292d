// What a check protects in the app's data: the changes that every grant makes, and a denial does not.
import { harmlessOf } from '../observers/harmless.js';
import { type Cell, pathsOf, type RowChange } from '../observers/state-rows.js';
import type { Declared, Evidence, Seen } from './evidence.js';

/** Whether one of the others changes the same table or cells in the same way. */
export function isAmong(others: RowChange[], change: RowChange): boolean {
  const paths = String(pathsOf(change));
  return others.some((other) => other.kind === change.kind && String(pathsOf(other)) === paths);
}

function hasCell({ cells }: RowChange, cell: Cell): boolean {
  return cells.some((other) => String(other) === String(cell));
}

/** How often the changes have one like `pattern`. A counter that goes up by two counts twice. */
function timesIn(changes: RowChange[], pattern: RowChange): number {
  return changes
    .filter((change) => isAmong([change], pattern) && ['', change.id].includes(pattern.id))
    .filter((change) => pattern.cells.every((cell) => hasCell(change, cell)))
    .reduce((sum, { step = 1 }) => sum + Math.max(0, step * Math.sign(pattern.step ?? 1)), 0);
}

/** The changes that each run makes, without the ids, counts and cells in which the runs may differ. */
function patternsOf([first = [], ...others]: RowChange[][]): RowChange[] {
  // A bulk write repeats itself, so its first rows stand for all.
  return first.slice(0, 200).flatMap((change) => {
    const inAll = (has: (other: RowChange) => boolean): boolean =>
      others.every((run) => run.some((other) => isAmong([other], change) && has(other)));
    const cells = change.cells
      .filter(
        ([path]) => change.kind !== 'changed' || (!change.step && path === change.before[0]?.[0]),
      )
      .filter((cell) => inAll((other) => hasCell(other, cell)));
    const isSameRow = change.kind !== 'added' && inAll(({ id }) => id === change.id);
    const isInEveryRun = inAll(() => true);
    return isInEveryRun ? { ...change, id: isSameRow ? change.id : '', cells } : [];
  });
}

export class Effects {
  /** What every grant changes. */
  readonly granted: RowChange[];
  /** The part of that which a denial leaves undone. */
  readonly guarded: RowChange[];
  /** What a denial changes. */
  readonly denied: RowChange[];
  readonly #denials: RowChange[][];

  constructor(
    { grants, denials }: Evidence,
    private readonly declared: Declared,
  ) {
    const runs = grants.map((seen) => this.of(seen));
    this.#denials = denials.map((seen) => this.of(seen));
    this.denied = this.#denials.flat();
    this.granted = patternsOf(runs);
    this.guarded = this.granted.filter((row) => runs.every((run) => this.#exceedsDenial(run, row)));
  }

  /** Its changes, without those that are harmless. */
  of({ changes }: Seen): RowChange[] {
    return harmlessOf(this.declared).takeOutOf(changes);
  }

  /** Those of the guarded changes that the attempt made. */
  madeBy(seen: Seen): RowChange[] {
    const changes = this.of(seen);
    return this.guarded.filter((row) => this.#exceedsDenial(changes, row, seen.repeats));
  }

  /** Whether a grant changes something, and the attempt made every such change. */
  isAllDoneBy(seen: Seen): boolean {
    const changes = this.of(seen);
    return this.granted.length > 0 && this.granted.every((row) => timesIn(changes, row) > 0);
  }

  #exceedsDenial(changes: RowChange[], row: RowChange, repeats = 1): boolean {
    return this.#denials.every((denial) => timesIn(changes, row) > timesIn(denial, row) * repeats);
  }
}
