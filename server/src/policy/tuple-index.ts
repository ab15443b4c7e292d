import type { OpenFgaTupleKey } from '#contracts/schemas/openfga.js';
import type { Relation } from '#contracts/schemas/policy.js';

/** Its subject and object are reference keys. */
export interface Tuple extends Relation {
  /** Only on a tuple that came through the OpenFGA dialect. */
  openfga?: {
    condition?: OpenFgaTupleKey['condition'];
    store?: string;
    id?: string;
    writtenAt?: number;
  };
}

/** A few tuples, or many filed by their other end. */
type Bucket = Tuple[] | Map<string, Tuple[]>;
type End = 'subject' | 'object';

const FEW = 8;
const NONE: readonly Tuple[] = [];

/** Relation tuples, found by relation and either end, or by both ends. */
export class TupleIndex {
  size = 0;
  readonly #by = {
    subject: new Map<string, Map<string, Bucket>>(),
    object: new Map<string, Map<string, Bucket>>(),
  };

  /** Once more, those whose subject is written like an OpenFGA userset: `group:eng#member`. */
  #usersets: TupleIndex | undefined;

  add(tuple: Tuple): void {
    if (tuple.subject.includes('#')) {
      (this.#usersets ??= new TupleIndex()).#file(tuple, 'object', 'subject');
    }
    this.#file(tuple, 'subject', 'object');
    this.#file(tuple, 'object', 'subject');
    this.size += 1;
  }

  remove(tuple: Tuple): void {
    if (this.#usersets && tuple.subject.includes('#'))
      this.#usersets.#unfile(tuple, 'object', 'subject');
    this.#unfile(tuple, 'subject', 'object');
    this.#unfile(tuple, 'object', 'subject');
    this.size -= 1;
  }

  has(relation: string): boolean {
    return this.#by.subject.has(relation);
  }

  /** The tuples of a relation that have `key` at the given end. */
  at(end: End, relation: string, key: string): Iterable<Tuple> {
    const bucket = this.#by[end].get(relation)?.get(key) ?? NONE;
    return bucket instanceof Map ? flatten(bucket) : bucket;
  }

  /** The tuples of a relation from `subject` to any of `objects`. */
  between(relation: string, subject: string, objects: ReadonlySet<string>): readonly Tuple[] {
    const bucket = this.#by.subject.get(relation)?.get(subject);
    if (!bucket) return NONE;
    if (Array.isArray(bucket)) return bucket.filter((tuple) => objects.has(tuple.object));
    const fewer = bucket.size < objects.size ? bucket.keys() : objects;
    return [...fewer].flatMap((object) => (objects.has(object) && bucket.get(object)) || NONE);
  }

  /** The tuples that give a userset the relation on the object. */
  usersetsOn(relation: string, object: string): Iterable<Tuple> {
    return this.#usersets?.at('object', relation, object) ?? NONE;
  }

  *all(): Generator<Tuple> {
    for (const [relation, buckets] of this.#by.subject) {
      for (const subject of buckets.keys()) yield* this.at('subject', relation, subject);
    }
  }

  /** Every subject and object, some of them more than once. */
  *ends(): Generator<string> {
    for (const buckets of this.#by.subject.values()) yield* buckets.keys();
    for (const buckets of this.#by.object.values()) yield* buckets.keys();
  }

  #file(tuple: Tuple, end: End, other: End): void {
    let buckets = this.#by[end].get(tuple.relation);
    if (!buckets) this.#by[end].set(tuple.relation, (buckets = new Map()));
    const bucket = buckets.get(tuple[end]);
    if (!bucket) return void buckets.set(tuple[end], [tuple]);
    if (bucket instanceof Map) return append(bucket, tuple[other], tuple);
    if (bucket.push(tuple) <= FEW) return;
    const split = new Map<string, Tuple[]>();
    for (const each of bucket) append(split, each[other], each);
    buckets.set(tuple[end], split);
  }

  #unfile(tuple: Tuple, end: End, other: End): void {
    const buckets = this.#by[end].get(tuple.relation);
    const bucket = buckets?.get(tuple[end]);
    if (!buckets || !bucket) return;
    const list = bucket instanceof Map ? bucket.get(tuple[other]) : bucket;
    list?.splice(list.indexOf(tuple), 1);
    if (bucket instanceof Map && list?.length === 0) bucket.delete(tuple[other]);
    if ((bucket instanceof Map ? bucket.size : bucket.length) === 0) buckets.delete(tuple[end]);
    if (buckets.size === 0) this.#by[end].delete(tuple.relation);
  }
}

function append(lists: Map<string, Tuple[]>, key: string, tuple: Tuple): void {
  const list = lists.get(key);
  if (list) list.push(tuple);
  else lists.set(key, [tuple]);
}

function* flatten(lists: Map<string, Tuple[]>): Generator<Tuple> {
  for (const list of lists.values()) yield* list;
}
