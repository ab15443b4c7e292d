// Finds like changes to the state without going through them all, since a bulk write makes thousands.
import { type Cell, pathsOf, type RowChange } from '../observers/state-rows.js';

/** The same for all that change the same table or cells in the same way. */
export function categoryOf(change: RowChange): string {
  return `${change.kind} ${pathsOf(change)}`;
}

/** Gives a test of whether one of these changes is in the same category as another. */
export function likeOneOf(changes: RowChange[]): (other: RowChange) => boolean {
  const categories = new Set(changes.map(categoryOf));
  return (other) => categories.has(categoryOf(other));
}

/** All the cells of a row that came or went. Of a row that changed, the one that did. */
export function touchedCells({ kind, cells, before }: RowChange): Cell[] {
  return kind === 'changed' ? cells.filter(([path]) => path === before[0]?.[0]) : cells;
}

/** What another change needs to be like this one: its category, its id if it has one, and its cells. */
function traitsOf(change: RowChange): string[] {
  const category = categoryOf(change);
  const cells = touchedCells(change).map((cell) => `${category}\ncell ${cell}`);
  return [category, ...(change.id ? [`${category}\nid ${change.id}`] : []), ...cells];
}

/** The changes that one attempt made. */
export class ChangeIndex {
  readonly #byTrait = new Map<string, Set<RowChange>>();
  readonly #times = new Map<string, number>();

  constructor(changes: RowChange[]) {
    for (const change of changes) {
      for (const trait of traitsOf(change))
        this.#byTrait.set(trait, (this.#byTrait.get(trait) ?? new Set()).add(change));
    }
  }

  /** Whether each trait of the pattern is in some change, though not all in the same one. */
  hasEachTraitOf(pattern: RowChange): boolean {
    return traitsOf(pattern).every((trait) => this.#byTrait.has(trait));
  }

  /** How often a change like the pattern was made. A counter that goes up by two counts twice. */
  times(pattern: RowChange): number {
    const traits = traitsOf(pattern);
    const direction = Math.sign(pattern.step ?? 1);
    const key = JSON.stringify([direction, traits]);
    const times =
      this.#times.get(key) ??
      this.#withAll(traits).reduce((sum, { step = 1 }) => sum + Math.max(0, step * direction), 0);
    this.#times.set(key, times);
    return times;
  }

  #withAll(traits: string[]): RowChange[] {
    const [rarest = [], ...others] = traits
      .map((trait) => this.#byTrait.get(trait) ?? new Set<RowChange>())
      .sort((a, b) => a.size - b.size);
    return [...rarest].filter((change) => others.every((other) => other.has(change)));
  }
}
