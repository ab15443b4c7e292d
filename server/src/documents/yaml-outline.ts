// Finds places in a YAML text from the parser's flat list of events.
import { type Event, EVENT_ID, getScalarValue, SCALAR_STYLE } from 'js-yaml';
import { MOST_MISTAKES, type Path } from '#contracts/validation/mistakes.js';

interface Frame {
  start: number;
  keys: Set<string> | undefined;
  children: number;
  /** How many values this holds once aliases are expanded, and how deep they go. */
  size: number;
  depth: number;
}

export class YamlOutline {
  readonly duplicates: { offset: number; key: string; path: Path }[] = [];
  /** The size and depth that the document has with its aliases expanded; infinite for a cycle. */
  readonly expanded: { addedValues: number; depth: number; offset: number };
  /** For the event that starts a node, the index of the first event after that node. */
  readonly #after: Int32Array;
  readonly #aliasTargets = new Map<number, number>();

  /** Also marks every key as quoted, so that `007` and `1.0` stay the names that were written. */
  constructor(
    private readonly text: string,
    private readonly events: Event[],
  ) {
    this.#after = new Int32Array(events.length);
    this.expanded = { addedValues: 0, depth: 0, offset: 0 };
    const anchors = new Map<string, Frame>();
    const open: Frame[] = [];
    const path: (string | number)[] = [];

    const finish = (node: Pick<Frame, 'size' | 'depth'>): void => {
      const parent = open.at(-1);
      if (!parent) return void (this.expanded.depth = node.depth - 1);
      parent.children += 1;
      parent.size += node.size;
      parent.depth = Math.max(parent.depth, node.depth + 1);
    };

    /** Does nothing unless the node at `index`, which reads as `scalar`, stands as a key. */
    const noteKey = (scalar: Event | undefined, index: number): void => {
      const parent = open.at(-1);
      if (!parent?.keys || parent.children % 2 === 1 || scalar?.type !== EVENT_ID.SCALAR) return;
      const key = getScalarValue(text, scalar);
      if (parent.keys.has(key) && this.duplicates.length < MOST_MISTAKES) {
        const offset = this.offsetOf(index);
        this.duplicates.push({ offset, key, path: path.slice(1, open.length - 1) });
      }
      parent.keys.add(key);
      path[open.length - 1] = key;
      const isPlain = scalar === events[index] && scalar.style === SCALAR_STYLE.PLAIN;
      if (isPlain && /^[-+.\d~nNtTfF]/.test(key)) scalar.style = SCALAR_STYLE.SINGLE_QUOTED;
    };

    events.forEach((event, index) => {
      this.#after[index] = index + 1;
      if (event.type === EVENT_ID.POP) {
        const frame = open.pop();
        if (frame) this.#after[frame.start] = index + 1;
        return frame && finish(frame);
      }
      const parent = open.at(-1);
      if (parent && !parent.keys) path[open.length - 1] = parent.children;
      if (event.type === EVENT_ID.ALIAS) {
        const target = anchors.get(text.slice(event.anchorStart, event.anchorEnd));
        if (!target) return finish({ size: 1, depth: 0 });
        noteKey(events[target.start], index);
        const size = open.includes(target) ? Infinity : target.size;
        this.#aliasTargets.set(index, target.start);
        this.expanded.addedValues += size;
        this.expanded.offset = event.anchorStart - 1;
        return finish({ size, depth: target.depth });
      }
      const isScalar = event.type === EVENT_ID.SCALAR;
      const keys = event.type === EVENT_ID.MAPPING ? new Set<string>() : undefined;
      // A long text counts for many values, since every copy of it is written out in an answer.
      const size = isScalar ? 1 + ((event.valueEnd - event.valueStart) >> 5) : 1;
      const node = { start: index, keys, children: 0, size, depth: isScalar ? 0 : 1 };
      if (event.type !== EVENT_ID.DOCUMENT && event.anchorStart >= 0) {
        anchors.set(text.slice(event.anchorStart, event.anchorEnd), node);
      }
      if (!isScalar) return void open.push(node);
      noteKey(event, index);
      finish(node);
    });
  }

  /** Where the value at `path` starts, or its `key`; failing that, the nearest thing around it. */
  find(path: Path, key?: string): number {
    let node = 1;
    let offset = this.offsetOf(node);
    for (const step of path) {
      const child = this.#child(node, step);
      if (!child) return offset;
      node = child.value;
      // An empty value has no place of its own.
      offset = Math.max(this.offsetOf(node), this.offsetOf(child.key));
    }
    const named = key === undefined ? undefined : this.#child(node, key);
    return named ? this.offsetOf(named.key) : offset;
  }

  #child(start: number, step: string | number): { key: number; value: number } | undefined {
    const node = this.#aliasTargets.get(start) ?? start;
    const isMapping = this.events[node]?.type === EVENT_ID.MAPPING;
    const merged: number[] = [];
    let position = 0;
    for (let key = node + 1; key < this.#next(node) - 1; position += 1) {
      const value = isMapping ? this.#next(key) : key;
      const event = this.events[key];
      const name =
        isMapping && event?.type === EVENT_ID.SCALAR ? getScalarValue(this.text, event) : position;
      if (name === step) return { key, value };
      // Looking for a key in a list only happens in the list of a merge key.
      if (name === '<<' || (!isMapping && typeof step === 'string')) merged.push(value);
      key = this.#next(value);
    }
    return merged.map((source) => this.#child(source, step)).find(Boolean);
  }

  #next(index: number): number {
    return this.#after[index] ?? this.events.length;
  }

  offsetOf(index: number): number {
    const event = this.events[index];
    if (event?.type === EVENT_ID.SCALAR) {
      return event.valueStart - (/["']/.test(this.text[event.valueStart - 1] ?? '') ? 1 : 0);
    }
    if (event?.type === EVENT_ID.ALIAS) return event.anchorStart - 1;
    return event && 'start' in event ? event.start : 0;
  }
}
