// How much memory parsing YAML takes. The figures were measured on 64-bit Node, and rounded up.
import { type Event, EVENT_ID } from 'js-yaml';
import type { YamlSurvey } from './yaml-survey.js';

const SCALAR_EVENT = 130;
/** Its start and its end. */
const COLLECTION_EVENTS = 150;
const DEEPEST = 1000;
const NO_VALUE_ON_THIS_LINE = /[ \t]*(?:[\r\n#&!]|$)/y;

/**
 * What the parser's events will take, judged from punctuation alone. The parser makes them all
 * before it gives any, and `1,` is enough for one. Punctuation in strings and comments counts too.
 */
export function bytesToParse(text: string): number {
  const count = new NodeCount();
  // A bracket, a comma, an item's dash, a key's colon or question mark, or a document marker.
  const marks = /[[\]{},]|^(?:---|\.\.\.)|[-:?](?![^\s,[\]{}])|:(?<=["'\]}\s]:)/gm;
  while (marks.test(text)) count.add(text, marks.lastIndex - 1);
  // The parser copies the text, and a character can take two bytes.
  return text.length * 2 + count.scalars * SCALAR_EVENT + count.collections * COLLECTION_EVENTS;
}

/** Each mark promises nodes, which are taken for scalars until one turns out to be a collection. */
class NodeCount {
  scalars = 1;
  collections = 0;
  readonly #brackets: string[] = [];
  /** Between brackets: whether the item that is being read has had its colon. */
  #hasColon = false;
  /** Outside brackets: whether the last mark left a value to come, which may be a collection. */
  #isValueDue = true;

  add(text: string, at: number): void {
    const mark = text.charAt(at);
    if (mark === '[' || mark === '{') this.#open(mark);
    else if (mark === ']' || mark === '}' || mark === ',') this.#endItem(mark, text.charAt(at - 1));
    else if (this.#brackets.length > 0) this.#addFlowPair();
    else this.#addBlockEntry(mark, text, at);
  }

  #open(bracket: string): void {
    this.#startCollection();
    if (this.#brackets.length < DEEPEST) this.#brackets.push(bracket);
    this.#hasColon = false;
    this.#isValueDue = false;
  }

  #startCollection(): void {
    this.scalars -= 1;
    this.collections += 1;
  }

  #endItem(mark: string, before: string): void {
    const isEmpty = before === '[' || before === '{';
    // A mapping's entry is two nodes, even when it has no colon.
    if (!isEmpty) this.scalars += this.#brackets.at(-1) === '[' ? 1 : 2;
    if (mark !== ',') this.#brackets.pop();
    this.#hasColon = false;
  }

  /** In a list, `a: b` is a mapping of its own. */
  #addFlowPair(): void {
    if (this.#brackets.at(-1) === '[' || this.#hasColon) {
      this.#startCollection();
      this.scalars += 2;
    }
    this.#hasColon = true;
  }

  #addBlockEntry(mark: string, text: string, at: number): void {
    if (this.#isValueDue) this.#startCollection();
    const isItem = mark === '-' && text.charAt(at - 1) !== '-';
    this.scalars += isItem ? 1 : 2;
    NO_VALUE_ON_THIS_LINE.lastIndex = at + 1;
    this.#isValueDue = mark !== ':' || NO_VALUE_ON_THIS_LINE.test(text);
  }
}

const MAPPING = 70;
const LIST = 200;
const SLOT = 16;
const STRING = 32;
/** Each new name of a key makes a new hidden class, or an entry in a hash table. */
const NEW_NAME = 200;
const ANCHOR = 150;
const MERGED_VALUE = 60;
/** Text with escapes or line breaks is put together from pieces. */
const PIECE_OF_TEXT = 70;

/** What the data will take that is built from these events. */
export function bytesToBuild(events: Event[], survey: YamlSurvey): number {
  let bytes = survey.outline.nameCount * NEW_NAME + survey.aliases.addedValues * MERGED_VALUE;
  for (const event of events) {
    if (event.type === EVENT_ID.MAPPING) bytes += SLOT + MAPPING;
    else if (event.type === EVENT_ID.SEQUENCE) bytes += SLOT + LIST;
    else if (event.type === EVENT_ID.SCALAR) bytes += SLOT + STRING;
    else if (event.type !== EVENT_ID.POP) bytes += SLOT;
    if ('anchorStart' in event && event.anchorStart >= 0) bytes += ANCHOR;
  }
  // Keys share their names.
  return bytes - survey.keyCount * STRING;
}

/** What the scalars will take that are not simply a slice of the text. */
export function bytesToUnescape(text: string, events: Event[]): number {
  let bytes = 0;
  for (const event of events) {
    if (event.type !== EVENT_ID.SCALAR || event.fast) continue;
    for (let at = event.valueStart; at < event.valueEnd; at += 1) {
      bytes += "\\'\n\r".includes(text.charAt(at)) ? PIECE_OF_TEXT : 2;
    }
  }
  return bytes;
}
