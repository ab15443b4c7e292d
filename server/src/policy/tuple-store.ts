import { type Tuple, TupleIndex } from './tuple-index.js';

function identify({ subject, relation, object, organization }: Tuple): string {
  return JSON.stringify([subject, relation, object, organization]);
}

/** A policy's tuples, with the writes and revocations that one sandbox has laid over them. */
export class TupleStore {
  readonly #written = new TupleIndex();
  /** The identities of the policy's tuples that were revoked or written anew. */
  readonly #hidden = new Set<string>();

  /** `base` is replaced when the policy file is reloaded; what was written stays. */
  constructor(public base: TupleIndex) {}

  /** Another with the same writes, over `base`. Later writes to one do not reach the other. */
  copy(base = this.base): TupleStore {
    const copy = new TupleStore(base);
    for (const tuple of this.#written.all()) copy.#written.add(tuple);
    for (const identity of this.#hidden) copy.#hidden.add(identity);
    return copy;
  }

  get writtenCount(): number {
    return this.#written.size;
  }

  /** The subjects and objects of the written tuples. */
  writtenEnds(): Iterable<string> {
    return this.#written.ends();
  }

  /** Adds the tuple, or replaces the condition of an equal one. */
  write(tuple: Tuple): void {
    this.revoke(tuple);
    this.#written.add(tuple);
  }

  /** Whether there was such a tuple. */
  revoke(tuple: Tuple): boolean {
    const existed = this.has(tuple);
    for (const own of equalTo(tuple, this.#written)) this.#written.remove(own);
    if (equalTo(tuple, this.base).length > 0) this.#hidden.add(identify(tuple));
    return existed;
  }

  has(tuple: Tuple): boolean {
    return equalTo(tuple, this).length > 0;
  }

  at(end: 'subject' | 'object', relation: string, key: string): Iterable<Tuple> {
    const base = this.base.at(end, relation, key);
    return this.#isUntouched() ? base : this.#merge(base, this.#written.at(end, relation, key));
  }

  between(relation: string, subject: string, objects: ReadonlySet<string>): Iterable<Tuple> {
    const base = this.base.between(relation, subject, objects);
    if (this.#isUntouched()) return base;
    return this.#merge(base, this.#written.between(relation, subject, objects));
  }

  usersetsOn(relation: string, object: string): Iterable<Tuple> {
    const base = this.base.usersetsOn(relation, object);
    if (this.#isUntouched()) return base;
    return this.#merge(base, this.#written.usersetsOn(relation, object));
  }

  all(): Iterable<Tuple> {
    return this.#merge(this.base.all(), this.#written.all());
  }

  #isUntouched(): boolean {
    return this.#written.size === 0 && this.#hidden.size === 0;
  }

  *#merge(base: Iterable<Tuple>, written: Iterable<Tuple>): Generator<Tuple> {
    for (const tuple of base) if (!this.#hidden.has(identify(tuple))) yield tuple;
    yield* written;
  }
}

function equalTo(tuple: Tuple, among: TupleIndex | TupleStore): Tuple[] {
  const joining = among.between(tuple.relation, tuple.subject, new Set([tuple.object]));
  return [...joining].filter(({ organization }) => organization === tuple.organization);
}
