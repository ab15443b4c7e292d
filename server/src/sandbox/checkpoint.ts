import type { TupleIndex } from '../policy/tuple-index.js';
import type { TupleStore } from '../policy/tuple-store.js';
import type { Memory } from './memory.js';

/** What apps had written to a sandbox at one moment. */
export class Checkpoint {
  readonly #tuples: TupleStore;
  readonly #sequences: [string, number][];
  readonly #idempotencyKeys: Set<string>;

  constructor(tuples: TupleStore, { sequences, idempotency }: Memory) {
    this.#tuples = tuples.copy();
    this.#sequences = [...sequences.entries()];
    this.#idempotencyKeys = new Set(idempotency.keys());
  }

  /** `base` is the policy's own tuples, which a reload may have changed since. */
  tuplesOver(base: TupleIndex): TupleStore {
    return this.#tuples.copy(base);
  }

  restore({ sequences, idempotency }: Memory): void {
    sequences.clear();
    for (const [name, last] of this.#sequences) sequences.set(name, last);
    // A write that is sent again under its key must be carried out again, not answered from memory.
    for (const key of [...idempotency.keys()]) {
      if (!this.#idempotencyKeys.has(key)) idempotency.delete(key);
    }
  }
}
