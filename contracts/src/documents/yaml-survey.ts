// One walk over the parser's events, before any data is built from them. It changes none of them.
import { type AliasEvent, type Event, EVENT_ID, getScalarValue } from 'js-yaml';
import { MOST_MISTAKES, type Path } from '../validation/mistakes.js';
import { demandRoomToGrow } from './memory.js';
import { offsetOf, YamlOutline } from './yaml-outline.js';

/** Every copy of a long text is written out in an answer, so it counts for many values. */
const CHARACTERS_A_VALUE = 32;

/** How many values a node holds once its aliases are expanded, and how deep they go. */
interface Extent {
  size: number;
  depth: number;
}

interface Node extends Extent {
  /** The index of the event that starts it. */
  start: number;
}

/** A document, list or mapping whose end has not been reached. */
interface OpenNode extends Node {
  /** The names of a mapping's keys so far. Undefined in anything else. */
  keys: Set<string> | undefined;
  children: number;
  /** The key or index of the child that is being read. */
  step: string | number;
}

export class YamlSurvey {
  readonly outline: YamlOutline;
  readonly duplicates: { offset: number; key: string; path: Path }[] = [];
  /** What aliases add, which is infinite for a cycle, and where the last of them is. */
  readonly aliases = { addedValues: 0, offset: 0 };
  /** How deep the data goes once its aliases are expanded. */
  depth = 0;
  keyCount = 0;
  readonly #anchors = new Map<string, Node>();
  readonly #open: OpenNode[] = [];

  private constructor(
    private readonly text: string,
    private readonly events: Event[],
  ) {
    this.outline = new YamlOutline(text, events);
  }

  static of(text: string, events: Event[]): YamlSurvey {
    const survey = new YamlSurvey(text, events);
    events.forEach((event, index) => survey.#visit(event, index));
    return survey;
  }

  #visit(event: Event, index: number): void {
    if (event.type === EVENT_ID.POP) return this.#close(index);
    const parent = this.#open.at(-1);
    if (parent && !parent.keys) parent.step = parent.children;
    if (event.type === EVENT_ID.ALIAS) return this.#visitAlias(event, index);

    if (event.type === EVENT_ID.SCALAR) {
      const size = 1 + Math.floor((event.valueEnd - event.valueStart) / CHARACTERS_A_VALUE);
      const node = { start: index, size, depth: 0 };
      this.#noteAnchor(event, node);
      this.#noteKey(event, index);
      this.#addToParent(node);
    } else {
      const keys = event.type === EVENT_ID.MAPPING ? new Set<string>() : undefined;
      const node = { start: index, size: 1, depth: 1, keys, children: 0, step: 0 };
      this.#noteAnchor(event, node);
      this.#open.push(node);
    }
  }

  #visitAlias(alias: AliasEvent, index: number): void {
    const target = this.#anchors.get(this.text.slice(alias.anchorStart, alias.anchorEnd));
    // The library reports an alias that has no anchor.
    if (!target) return this.#addToParent({ size: 1, depth: 0 });
    this.#noteKey(this.events[target.start], index);
    this.outline.addAlias(index, target.start);
    const isCycle = this.#open.some((node) => node === target);
    const size = isCycle ? Infinity : target.size;
    this.aliases.addedValues += size;
    this.aliases.offset = offsetOf(alias, this.text);
    this.#addToParent({ size, depth: target.depth });
  }

  #close(index: number): void {
    const node = this.#open.pop();
    if (!node) return;
    // An anchor may keep the node, and has no use for these.
    node.keys = undefined;
    this.outline.endCollection(node.start, index);
    const isDocument = this.#open.length === 0;
    if (isDocument) this.depth = Math.max(this.depth, node.depth - 1);
    else this.#addToParent(node);
  }

  #addToParent({ size, depth }: Extent): void {
    const parent = this.#open.at(-1);
    if (!parent) return;
    parent.children += 1;
    parent.size += size;
    parent.depth = Math.max(parent.depth, depth + 1);
  }

  #noteAnchor(event: Event, node: Node): void {
    if (!('anchorStart' in event) || event.anchorStart < 0) return;
    this.#anchors.set(this.text.slice(event.anchorStart, event.anchorEnd), node);
    demandRoomToGrow(this.#anchors.size);
  }

  /** Does nothing unless the node at `index`, which reads as `scalar`, stands as a key. */
  #noteKey(scalar: Event | undefined, index: number): void {
    const mapping = this.#open.at(-1);
    if (!mapping?.keys || mapping.children % 2 === 1 || scalar?.type !== EVENT_ID.SCALAR) return;
    const key = getScalarValue(this.text, scalar);
    if (mapping.keys.has(key) && this.duplicates.length < MOST_MISTAKES) {
      const path = this.#open.slice(1, -1).map(({ step }) => step);
      this.duplicates.push({ offset: offsetOf(this.events[index], this.text), key, path });
    }
    mapping.keys.add(key);
    mapping.step = key;
    this.keyCount += 1;
    const namesBefore = this.outline.nameCount;
    this.outline.addKey(index, key);
    if (this.outline.nameCount > namesBefore) demandRoomToGrow(this.outline.nameCount);
  }
}
