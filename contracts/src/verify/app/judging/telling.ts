// Which facts are a record's data, and which could as well be in an error answer: an echo of the
// request, an API's envelope, a site's layout.
import { type Fact, isOfBody } from './facts.js';
import type { Reading } from './reading.js';
import { wordsOf } from './words.js';

const ENVELOPE_KEY = new RegExp(
  `^_?(${[
    'ok|success|allowed|granted|authori[sz](ed|ation)|authz|decision|verdict',
    'status(code)?|code|type|kind|object|jsonrpc',
    '.*version|service|server|app|api|env|environment|region|host(name)?|instance|locale|lang',
    'path|url|method|route|(request|trace|correlation|span|decision)id|timestamp|time|now|date',
    'meta|links|extensions|pagination|paging|page(size|number)?|perpage|limit|offset|sort|order(by|ing)',
    'filters?|query|docs?url|documentationurl|help(url)?|support(email|url|phone)?',
    'currency|timezone',
  ].join('|')})$`,
);
/** What is worked out from the records tells of them, also in `meta`. */
const TOTAL_KEY = /^total(?!.?pages)|^(count|sum)$/i;
/** Whoever has such a link has what it leads to. */
const SIGNED_LINK = /[?&][\w-]*sig(nature)?=\w/i;
const HELP_TEXT = /\b(support|help ?desk|hotline)\b/i;
/** Part of the envelope if there is other data, and else the data itself. */
const CONTEXT_KEY = /^(user|viewer|me|currentuser|tenant|message|title)$/;

function topKeyOf({ leaf }: Fact): string {
  // In a list at the top, every key is a row's.
  if (!leaf || leaf.path.startsWith('[')) return '';
  return (leaf.keys[0] ?? '').toLowerCase().replace(/(?<=.)[_-]/g, '');
}

export function isEnvelope(fact: Fact): boolean {
  const last = fact.leaf?.keys.at(-1) ?? '';
  return last === '__typename' || (ENVELOPE_KEY.test(topKeyOf(fact)) && !TOTAL_KEY.test(last));
}

export function isContext(fact: Fact): boolean {
  return CONTEXT_KEY.test(topKeyOf(fact));
}

/** The words of the request and of the checks that it leads to. Any answer may repeat them. */
export class Echo {
  readonly #words: Set<string>;

  constructor(texts: string[]) {
    this.#words = new Set(texts.flatMap(wordsOf).map((word) => word.toLowerCase()));
  }

  covers({ words }: Fact): boolean {
    return words.length > 0 && words.every((word) => this.#words.has(word.toLowerCase()));
  }
}

/** Long enough that it is in another answer for a reason, and not by chance. */
export function isDistinctive({ words, leaf }: Fact): boolean {
  return typeof leaf?.value !== 'boolean' && words.join('').length >= 4;
}

/** Whether the denial has something else in its place, so that the check plainly governs it. */
export function isContested({ leaf }: Fact, denied: Reading): boolean {
  return leaf !== undefined && denied.leavesAt(leaf.path).length > 0;
}

function isTellingValue(fact: Fact, denied: Reading, echo: Echo): boolean {
  const { value, isInList } = fact.leaf ?? {};
  if (isEnvelope(fact) || value === false || value === 0) return false;
  if (value === true || value === 1) return Boolean(isInList) || isContested(fact, denied);
  return !echo.covers(fact);
}

/** The JSON values and headers among `facts` of which even one is a leak. */
export function tellingValues(facts: Fact[], denied: Reading, echo: Echo): Fact[] {
  // An export with no rows has the same file name.
  const isNameOfBody = ({ name }: Fact): boolean =>
    name === 'content-disposition' && facts.some(isOfBody);
  const telling = facts.filter((fact) =>
    fact.kind === 'header'
      ? isDistinctive(fact) && !echo.covers(fact) && !isNameOfBody(fact)
      : fact.kind === 'value' && isTellingValue(fact, denied, echo),
  );
  const isAside = (fact: Fact): boolean => isContext(fact) && !isContested(fact, denied);
  // A title beside a list names the page. Beside other plain values, it is the record's own.
  const hasRows = telling.some((fact) => !isAside(fact) && fact.leaf?.isInList);
  const own = telling.filter((fact) => !isAside(fact) || (topKeyOf(fact) === 'title' && !hasRows));
  return own.length > 0 ? own : telling;
}

/**
 * The phrases among `facts` of which even one is a leak. If the denial is drawn in the site's layout,
 * the layout has already cancelled out. If not, only the page's main part can be trusted.
 */
export function tellingPhrases(facts: Fact[], isLayoutKnown: boolean, echo: Echo): Fact[] {
  return facts.filter((fact) => {
    const { kind, place, text } = fact;
    if (kind !== 'phrase' || !isDistinctive(fact) || echo.covers(fact)) return false;
    if (SIGNED_LINK.test(text)) return place !== 'frame';
    const looksLikeData = /\d/.test(fact.words.join('')) || /\w@\w/.test(text);
    if (place === 'cell') return isLayoutKnown || looksLikeData;
    if (HELP_TEXT.test(text)) return false;
    return looksLikeData && (place === 'main' || (place === 'loose' && isLayoutKnown));
  });
}
