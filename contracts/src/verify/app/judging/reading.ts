// An app's answer, taken apart so that it can be compared with others.
import { groupBy } from '../../../group-by.js';
import type { Glob } from '../../../text/glob.js';
import { type Leaf, leavesOf, parseJsonBody } from './json-leaves.js';
import { type Block, blocksOf, readPage } from './page-blocks.js';
import { WordIndex, wordsOf } from './words.js';

export interface AppAnswer {
  status: number;
  /** Names are in lower case. A header that came twice is here twice. */
  headers: [name: string, value: string][];
  body: string;
}

export class Reading {
  readonly status: number;
  readonly location: string | undefined;
  readonly format: 'json' | 'page' | 'text';
  readonly leaves: Leaf[] = [];
  readonly leavesByPath: Map<string, Leaf[]>;
  readonly blocks: Block[] = [];
  /** The JSON that a page holds for its scripts. */
  readonly embedded: Leaf[] = [];
  readonly markup = new Map<string, string[]>();
  /** Every word of the body, whatever its format. */
  readonly words: WordIndex;

  /** @param isHarmless Picks the JSON paths, page texts and headers that are left out. */
  constructor(
    readonly answer: AppAnswer,
    private readonly isHarmless: Glob = () => false,
  ) {
    const { status, body } = answer;
    this.status = status;
    this.location = this.header('location') ?? this.header('hx-redirect');
    const json = parseJsonBody(body);
    if (json !== undefined) {
      this.format = 'json';
      this.leaves = leavesOf(json).filter(({ path }) => !isHarmless(path));
    } else if (/<\/[a-z][\w:-]*>|<!doctype|<(p|h1|li|br|input|img)\b/i.test(body)) {
      this.format = 'page';
      const { blocks, markup, embedded } = readPage(body);
      this.blocks = blocks;
      this.embedded = embedded.filter(({ path }) => !isHarmless(path));
      this.markup = groupBy(markup, (element) => element);
    } else {
      this.format = 'text';
      this.blocks = blocksOf(body, 'main');
    }
    this.blocks = this.blocks.filter(({ text }) => !isHarmless(text));
    this.leavesByPath = groupBy(this.leaves, ({ path }) => path);
    this.words = new WordIndex([
      ...this.leaves.flatMap(({ value }) => wordsOf(String(value ?? ''))),
      ...this.blocks.flatMap(({ words }) => words),
    ]);
  }

  get isRedirect(): boolean {
    return this.status >= 300 && this.status < 400;
  }

  header(wanted: string): string | undefined {
    if (this.isHarmless(wanted)) return undefined;
    return this.answer.headers.find(([name]) => name === wanted)?.[1];
  }

  leavesAt(path: string): Leaf[] {
    return this.leavesByPath.get(path) ?? [];
  }
}
