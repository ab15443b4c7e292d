// What a check protects in the app's data: the changes that every grant makes, and a denial does not.
import { compileGlob } from '../../../text/glob.js';
import { type RowChange, pathsOf, withoutPaths } from '../observers/state-rows.js';
import type { Declared, Evidence, Seen } from './evidence.js';
import { pathMatcher } from './view.js';

const LAST_NUMBER = /(?:^|[ =])(-?[\d.]+)$/;

/** The step of a counter, or 1 for any other change. */
function stepOf({ before, cells }: RowChange): number {
  const [[path, old] = []] = before;
  const now = cells.find(([other]) => other === path)?.[1];
  const [from = NaN, to = NaN] = [old, now].map((text) =>
    Number(LAST_NUMBER.exec(text ?? '')?.[1]),
  );
  return (before.length === 1 && to - from) || 1;
}

export function isSameSort(one: RowChange, other: RowChange): boolean {
  return one.kind === other.kind && String(pathsOf(one)) === String(pathsOf(other));
}

/** How often the changes have one like `pattern`: of its sort, and with all of its cells. */
function timesIn(changes: RowChange[], pattern: RowChange): number {
  const isLike = (change: RowChange): boolean =>
    isSameSort(change, pattern) &&
    (pattern.id === '' || pattern.id === change.id) &&
    stepOf(change) * stepOf(pattern) > 0 &&
    pattern.cells.every((cell) => change.cells.some((other) => String(other) === String(cell)));
  return changes.filter(isLike).reduce((sum, change) => sum + Math.abs(stepOf(change)), 0);
}

/** The changes that each run makes, without the ids and cells in which the runs differ. */
function patternsOf([first = [], ...others]: RowChange[][]): RowChange[] {
  // A bulk write repeats itself, so its first rows stand for all.
  return first.slice(0, 200).flatMap((change) => {
    const alike = others.map((run) => run.filter((other) => isSameSort(other, change)));
    if (alike.some((some) => some.length === 0)) return [];
    const inAll = (has: (other: RowChange) => boolean): boolean =>
      alike.every((some) => some.some(has));
    const cells = change.cells.filter((cell) =>
      inAll((other) => other.cells.some((each) => String(each) === String(cell))),
    );
    const isSameRow = change.kind !== 'added' && inAll(({ id }) => id === change.id);
    return { ...change, id: isSameRow ? change.id : '', cells };
  });
}

export class Effects {
  /** What every grant changes. */
  readonly granted: RowChange[];
  /** The part of that which a denial leaves undone. */
  readonly guarded: RowChange[];
  readonly #denials: RowChange[][];

  constructor(
    { grants, denials }: Evidence,
    private readonly declared: Declared,
  ) {
    const runs = grants.map((seen) => this.changesIn(seen));
    this.#denials = denials.map((seen) => this.changesIn(seen));
    this.granted = patternsOf(runs);
    this.guarded = this.granted.filter((pattern) =>
      runs.every((run) => this.#exceedsDenial(run, pattern)),
    );
  }

  /** Without the paths that `harmless` names, and the rows that it names by a value. */
  changesIn({ changes }: Seen): RowChange[] {
    const { harmless } = this.declared;
    const values = harmless.filter((glob) => glob.includes(': ')).map(compileGlob);
    const isNamed = ({ cells }: RowChange): boolean =>
      cells.some((cell) => values.some((matches) => matches(cell.join(': '))));
    return withoutPaths(
      changes.filter((change) => !isNamed(change)),
      pathMatcher(harmless),
    );
  }

  /** Those of the guarded changes that the attempt made. */
  madeBy(seen: Seen): RowChange[] {
    const changes = this.changesIn(seen);
    return this.guarded.filter((pattern) => this.#exceedsDenial(changes, pattern, seen.repeats));
  }

  /** Whether the attempt made every change that a grant makes. */
  isAllDoneBy(seen: Seen): boolean {
    const changes = this.changesIn(seen);
    return this.granted.every((pattern) => timesIn(changes, pattern) > 0);
  }

  #exceedsDenial(changes: RowChange[], pattern: RowChange, repeats = 1): boolean {
    return this.#denials.every(
      (denial) => timesIn(changes, pattern) > timesIn(denial, pattern) * repeats,
    );
  }
}
