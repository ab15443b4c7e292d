import { InputError } from '../errors/input-error.js';
import { isRecord, type Mistake, MOST_MISTAKES, type Path } from '../validation/mistakes.js';

/** Gathers the mistakes that a schema cannot find, so that all are reported at once. */
export class MistakeList {
  constructor(readonly items: Mistake[] = []) {}

  get isFull(): boolean {
    return this.items.length >= MOST_MISTAKES;
  }

  /** `message` is only worked out while there is room for it, as a suggestion can be slow. */
  add(path: Path, message: string | (() => string)): void {
    if (this.isFull) return;
    this.items.push({ path, message: typeof message === 'string' ? message : message() });
  }

  /** Runs `parse`, and notes at `path` what it refuses. */
  attempt<T>(path: Path, parse: () => T): T | undefined {
    try {
      return parse();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const place = `${path.join('/')}/`;
      const isKnown = this.items.some(
        (known) => !known.key && `${known.path.join('/')}/`.startsWith(place),
      );
      if (!isKnown) this.add(path, error.message);
      return undefined;
    }
  }
}

/** The mappings in a list or a mapping of unchecked data, each with its index or key. */
export function recordsIn(value: unknown): [string | number, Record<string, unknown>][] {
  const entries: [string | number, unknown][] = Array.isArray(value)
    ? [...value.entries()]
    : Object.entries(isRecord(value) ? value : {});
  return entries.filter((entry): entry is [string | number, Record<string, unknown>] =>
    isRecord(entry[1]),
  );
}
