// What the globs of a suite's `harmless` cover, in an answer and in the state.
import { compileGlob, type Glob } from '../../../text/glob.js';
import type { Declared } from '../judging/evidence.js';
import { isOfBody, isStatus, type Part } from './answer-parts.js';
import { type RowChange, withoutPaths } from './state-rows.js';

function anyOf(patterns: string[]): Glob {
  const globs = patterns.map(compileGlob);
  return (text) => globs.some((matches) => matches(text));
}

/** The path, and each that it lies under. A value with no path goes by `?`. */
function withParents(path: string): string[] {
  return [path || '?', ...[...path.matchAll(/[.[]/g)].map(({ index }) => path.slice(0, index))];
}

class Harmless {
  /** A text that is new each time has no words to be named by, so the elements around it are. */
  readonly coversPlace: Glob;
  readonly #isEmpty: boolean;
  readonly #names: Glob;
  readonly #namesHeader: Glob;
  readonly #namesCell: Glob;

  constructor(patterns: string[]) {
    this.coversPlace = anyOf(patterns.filter((pattern) => pattern.includes('<')));
    this.#isEmpty = patterns.length === 0;
    this.#names = anyOf(patterns);
    this.#namesHeader = anyOf(patterns.map((pattern) => pattern.toLowerCase()));
    this.#namesCell = anyOf(patterns.filter((pattern) => pattern.includes(': ')));
  }

  covers(part: Part): boolean {
    if (this.#isEmpty) return false;
    if (part.kind === 'value') return this.#coversPath(part.place);
    if (isOfBody(part)) return this.#names(String(part.value));
    return !isStatus(part) && withParents(part.place.toLowerCase()).some(this.#namesHeader);
  }

  /** The changes, without the paths that it names and the rows that it names by a value. */
  takeOutOf(changes: RowChange[]): RowChange[] {
    return withoutPaths(
      changes.filter(({ cells }) => !cells.some((cell) => this.#namesCell(cell.join(': ')))),
      (path) => this.#coversPath(path),
    );
  }

  #coversPath(path: string): boolean {
    return withParents(path).some(this.#names);
  }
}

const compiled = new WeakMap<Declared, Harmless>();

/** Compiled once for all the answers of a route. */
export function harmlessOf(declared: Declared): Harmless {
  const harmless = compiled.get(declared) ?? new Harmless(declared.harmless);
  compiled.set(declared, harmless);
  return harmless;
}
