import { StoreList } from './store-list.js';
import { type Tuple, TupleIndex } from './tuple-index.js';

function identify({ subject, relation, object, organization }: Tuple): string {
  return JSON.stringify([subject, relation, object, organization]);
}

/** Stands for the store of a revocation that was made outside any, and so holds in all. */
const EVERY_STORE = '';

/** All that one sandbox has laid over its policy's tuples. */
interface Changes {
  written: TupleIndex;
  /** The identities of the policy's tuples that were revoked or written anew, and in which stores. */
  hidden: Map<string, ReadonlySet<string>>;
  stores: StoreList;
}

/** A policy's tuples, with the writes and revocations that one sandbox has laid over them. */
export class TupleStore {
  /** The OpenFGA stores that tuples are written in. */
  readonly stores: StoreList;
  readonly #written: TupleIndex;
  readonly #hidden: Changes['hidden'];

  /**
   * @param base Is replaced when the policy file is reloaded; what was written stays.
   * @param store The one store whose changes count. Without it, those of all stores do.
   */
  constructor(
    public base: TupleIndex,
    changes?: Changes,
    private readonly store?: string,
  ) {
    this.#written = changes?.written ?? new TupleIndex();
    this.#hidden = changes?.hidden ?? new Map();
    this.stores = changes?.stores ?? new StoreList();
  }

  /** The same tuples without the changes that were made in other stores. It writes to this one. */
  inStore(store: string): TupleStore {
    const changes = { written: this.#written, hidden: this.#hidden, stores: this.stores };
    return new TupleStore(this.base, changes, store);
  }

  /** Another with the same writes, over `base`. Later writes to one do not reach the other. */
  copy(base = this.base): TupleStore {
    const written = new TupleIndex();
    for (const tuple of this.#written.all()) written.add(tuple);
    const changes = { written, hidden: new Map(this.#hidden), stores: this.stores.copy() };
    return new TupleStore(base, changes);
  }

  deleteStore(store: string): void {
    this.stores.delete(store);
    const own = [...this.#written.all()].filter(({ openfga }) => openfga?.store === store);
    for (const tuple of own) this.#written.remove(tuple);
  }

  /** In all stores together. */
  get writtenCount(): number {
    return this.#written.size;
  }

  /** The subjects and objects of the written tuples. */
  writtenEnds(): Iterable<string> {
    if (this.store === undefined) return this.#written.ends();
    return [...this.#merge([], this.#written.all())].flatMap((tuple) => [
      tuple.subject,
      tuple.object,
    ]);
  }

  /** Adds the tuple, or replaces the condition of an equal one. */
  write(tuple: Tuple): void {
    this.revoke(tuple);
    this.#written.add(tuple);
  }

  /** Whether there was such a tuple. */
  revoke(tuple: Tuple): boolean {
    const existed = this.has(tuple);
    for (const own of this.#merge([], equalTo(tuple, this.#written))) this.#written.remove(own);
    if (equalTo(tuple, this.base).length > 0) {
      const stores = new Set(this.#hidden.get(identify(tuple)));
      this.#hidden.set(identify(tuple), stores.add(this.store ?? EVERY_STORE));
    }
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
    const { store } = this;
    for (const tuple of base) {
      const stores = this.#hidden.get(identify(tuple));
      const isHidden =
        stores && (store === undefined || stores.has(store) || stores.has(EVERY_STORE));
      if (!isHidden) yield tuple;
    }
    for (const tuple of written) {
      if (store === undefined || (tuple.openfga?.store ?? store) === store) yield tuple;
    }
  }
}

function equalTo(tuple: Tuple, among: TupleIndex | TupleStore): Tuple[] {
  const joining = among.between(tuple.relation, tuple.subject, new Set([tuple.object]));
  return [...joining].filter(({ organization }) => organization === tuple.organization);
}
