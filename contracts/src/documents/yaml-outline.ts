// Where each value of a YAML text is written. It is kept in typed arrays, so that the parser's
// events, which are several times the size of the data, can be let go once the data is built.
import { type Event, EVENT_ID } from 'js-yaml';
import type { Path } from '../validation/mistakes.js';

/** A node is known by the index of the event that starts it. The first event is the document's. */
const ROOT = 1;

/** Where in the text a node starts, with its opening quote or its `*`. Negative for an empty one. */
export function offsetOf(event: Event | undefined, text: string): number {
  if (event?.type === EVENT_ID.SCALAR) {
    const before = text[event.valueStart - 1];
    return before === '"' || before === "'" ? event.valueStart - 1 : event.valueStart;
  }
  if (event?.type === EVENT_ID.ALIAS) return event.anchorStart - 1;
  return event && 'start' in event ? event.start : 0;
}

interface Child {
  /** In a list, this is the item itself. */
  key: number;
  value: number;
}

export class YamlOutline {
  readonly #offsets: Int32Array;
  readonly #isMapping: Uint8Array;
  /** The first event after each node and all that it holds. */
  readonly #after: Int32Array;
  /** For an alias, the node that it stands for. */
  readonly #targets: Int32Array;
  /** For a key, the number of its name. Numbers start at 1. */
  readonly #keys: Int32Array;
  readonly #numberOfName = new Map<string, number>();
  #lastItem = { list: -1, index: 0, node: 0 };

  constructor(text: string, events: Event[]) {
    this.#offsets = new Int32Array(events.length);
    this.#isMapping = new Uint8Array(events.length);
    this.#after = new Int32Array(events.length);
    this.#targets = new Int32Array(events.length);
    this.#keys = new Int32Array(events.length);
    events.forEach((event, node) => {
      this.#offsets[node] = offsetOf(event, text);
      this.#isMapping[node] = Number(event.type === EVENT_ID.MAPPING);
      this.#after[node] = node + 1;
    });
  }

  /** How many different names the keys have. */
  get nameCount(): number {
    return this.#numberOfName.size;
  }

  addKey(node: number, name: string): void {
    if (!this.#numberOfName.has(name)) this.#numberOfName.set(name, this.nameCount + 1);
    this.#keys[node] = this.#numberOfName.get(name) ?? 0;
  }

  isKey(node: number): boolean {
    return Boolean(this.#keys[node]);
  }

  addAlias(node: number, target: number): void {
    this.#targets[node] = target;
  }

  endCollection(node: number, closingEvent: number): void {
    this.#after[node] = closingEvent + 1;
  }

  /** Where the value at `path` starts, or its `key`; failing that, the nearest thing around it. */
  find(path: Path, key?: string): number {
    let node = ROOT;
    let offset = this.#offsetOf(node);
    for (const step of path) {
      const child = this.#child(node, step);
      if (!child) return offset;
      node = child.value;
      // An empty value has no place of its own.
      offset = Math.max(this.#offsetOf(node), this.#offsetOf(child.key));
    }
    const named = key === undefined ? undefined : this.#child(node, key);
    return named ? this.#offsetOf(named.key) : offset;
  }

  #child(parent: number, step: string | number): Child | undefined {
    const node = this.#targets[parent] || parent;
    return typeof step === 'number' ? this.#item(node, step) : this.#entry(node, step);
  }

  /** Goes on from the last item that was found, so that finding each in turn takes one pass. */
  #item(list: number, index: number): Child | undefined {
    const last = this.#lastItem;
    const from = last.list === list && last.index <= index ? last : { index: 0, node: list + 1 };
    let position = from.index;
    for (const child of this.#childrenOf(list, from.node)) {
      if (position === index) {
        this.#lastItem = { list, index, node: child.key };
        return child;
      }
      position += 1;
    }
    return undefined;
  }

  /** A mapping's own entry, or else one that a merge key brings in from a mapping or a list of them. */
  #entry(node: number, name: string): Child | undefined {
    const wanted = this.#numberOfName.get(name);
    const mergeKey = this.#numberOfName.get('<<');
    const sources: number[] = [];
    for (const child of this.#childrenOf(node)) {
      if (this.#keys[child.key] === wanted) return child;
      if (this.#keys[child.key] === mergeKey || !this.#isMapping[node]) sources.push(child.value);
    }
    for (const source of sources) {
      const child = this.#child(source, name);
      if (child) return child;
    }
    return undefined;
  }

  *#childrenOf(node: number, first = node + 1): Generator<Child> {
    const closingEvent = this.#next(node) - 1;
    for (let key = first; key < closingEvent;) {
      const value = this.#isMapping[node] ? this.#next(key) : key;
      yield { key, value };
      key = this.#next(value);
    }
  }

  #next(node: number): number {
    return this.#after[node] ?? this.#after.length;
  }

  #offsetOf(node: number): number {
    return this.#offsets[node] ?? 0;
  }
}
