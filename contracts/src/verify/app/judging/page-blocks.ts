// A page or a plain text as short blocks of words, each with the part of the page that it is in.
import { Parser } from 'htmlparser2';
import { type Leaf, leavesOf, parseJsonBody } from './json-leaves.js';
import { wordsOf } from './words.js';

/**
 * `frame` is what a site puts around every page, and `label` is a heading, link or control.
 * `cell` is where records usually are, and `main` is other text inside the page's main element.
 */
export type Place = 'frame' | 'label' | 'cell' | 'main' | 'loose';

export interface Block {
  text: string;
  words: string[];
  place: Place;
  /** It is in a script, and so not on show. */
  isScript?: boolean;
}

export interface Page {
  blocks: Block[];
  /** Each element's name and the attributes that say what it is, such as `<input disabled>`. */
  markup: string[];
  /** The JSON in its scripts, with which a page that is rendered on the server comes to life. */
  embedded: Leaf[];
}

const FRAME_TAGS = /^(head|title|style|nav|header|footer|aside)$/;
const FRAME_NAMES =
  /(^|[\s_-])(nav|navbar|navigation|header|footer|menu|sidebar|topbar|brand|breadcrumbs?)($|[\s_-])/i;
const LABEL_TAGS = /^(h[1-6]|th|dt|label|button|caption|legend|a|script)$/;
const TEXT_ATTRIBUTES = /^(href|src|action|alt|title|placeholder|content|aria-label)$/;
const DATA_ATTRIBUTES = /^(value|data-.*)$/;
const TELLING_ATTRIBUTES = /^(id|class|name|type|disabled|readonly|hidden)$/;

export function blocksOf(text: string, place: Place): Block[] {
  return text
    .split(/[\n\t;|]|,(?!\d{3}\b)/)
    .map((piece) => ({ text: piece.trim(), words: wordsOf(piece), place }))
    .filter(({ words }) => words.length > 0);
}

interface Position {
  place: Place;
  isInMain: boolean;
}

function enter(outer: Position, tag: string, attributes: Record<string, string>): Position {
  const { id = '', class: names = '', role = '', type = '' } = attributes;
  if (tag === 'main' || tag === 'article' || role === 'main') {
    return { place: 'main', isInMain: true };
  }
  const at = (place: Place): Position => ({ ...outer, place });
  if (tag === 'script' && type.includes('json')) return at('main');
  if (outer.place === 'frame') return outer;
  // An article has a header of its own, and a body may have a class such as "has-sidebar".
  const isSiteWide = !outer.isInMain && tag !== 'body' && tag !== 'html';
  if (tag === 'nav' || tag === 'style') return at('frame');
  if (isSiteWide && (FRAME_TAGS.test(tag) || FRAME_NAMES.test(`${id} ${names} ${role}`))) {
    return at('frame');
  }
  // Outside the main part, a list of links is a menu.
  if (tag === 'a' && !outer.isInMain) return at('label');
  if (/^(td|dd|li)$/.test(tag) || outer.place === 'cell') return at('cell');
  return LABEL_TAGS.test(tag) ? at('label') : outer;
}

export function readPage(html: string): Page {
  const blocks: Block[] = [];
  const markup: string[] = [];
  const embedded: Leaf[] = [];
  const outside: Position = { place: 'loose', isInMain: false };
  const open: Position[] = [];
  const here = (): Position => open.at(-1) ?? outside;
  let isScript = false;
  const add = (text: string, place: Place): void => {
    for (const block of blocksOf(text, place)) blocks.push({ ...block, isScript });
  };

  // The parser hands over a text in pieces, split at each entity.
  let pending = '';
  function flush(): void {
    add(pending, here().place);
    if (isScript) {
      // Either plain JSON, or a line such as `window.state = {...};`.
      const json = parseJsonBody(pending.slice(pending.indexOf('{'), pending.lastIndexOf('}') + 1));
      if (json !== undefined) for (const leaf of leavesOf(json)) embedded.push(leaf);
    }
    pending = '';
  }

  new Parser({
    ontext: (text) => (pending += text),
    oncomment: (text) => add(text, 'frame'),
    onopentag(tag, attributes) {
      flush();
      isScript = tag === 'script';
      open.push(enter(here(), tag, attributes));
      const { place } = here();
      const telling = [tag];
      for (const [name, value] of Object.entries(attributes)) {
        if (TEXT_ATTRIBUTES.test(name)) add(value, place === 'frame' ? place : 'label');
        if (DATA_ATTRIBUTES.test(name)) add(value, place);
        if (TELLING_ATTRIBUTES.test(name)) telling.push(value ? `${name}="${value}"` : name);
      }
      markup.push(`<${telling.join(' ')}>`);
    },
    onclosetag() {
      flush();
      isScript = false;
      open.pop();
    },
    onend: flush,
  }).end(html);
  return { blocks, markup, embedded };
}
