// Where a value came from: the earlier answer that gave it, and how to capture it there.
import { unescape } from 'node:querystring';
import { textOf } from '../../../../notation/exact-numbers.js';
import { pointerTo } from '../../../../notation/pointer.js';
import type { Capture } from '../../../../schemas/suite.js';
import { findSecrets } from '../../../../secrets/find-secrets.js';
import { namesAnId, wordsOf } from '../../../../secrets/names.js';
import type { Credentials } from '../credentials.js';
import { isIdLike } from '../request-writer.js';
import { type Exchange, isWrite, valuesOf } from './exchange.js';
import { sentValues } from './fields.js';

export interface Giver {
  exchange: Exchange;
  capture: Capture;
  /** The write that has to come first, if the value is only on the page that it leads to. */
  cause?: Exchange;
}

/** A shorter value is in an answer by chance. */
const SHORTEST_UNIQUE = 8;
const LONGEST_LEAD = 60;

function escaped(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}

/** The keys that lead to each scalar that reads as `value`. */
function* placesOf(data: unknown, value: string, keys: string[] = []): Generator<string[]> {
  if (typeof data !== 'object' || data === null) {
    if (textOf(data) === value) yield keys;
    return;
  }
  for (const [key, item] of Object.entries(data)) yield* placesOf(item, value, [...keys, key]);
}

/** Equal for `categories`, `category` and `categoryId`. Empty for a bare `id`. */
function stemOf(name: string): string {
  const word = wordsOf(name).findLast((each) => !namesAnId(each)) ?? '';
  return word.replace(/(ies|y|e?s|e)$/, '');
}

/** The last segment that is no id, such as `notes` in `/users/7/notes/`. */
export function collectionOf({ url }: Exchange): string {
  return url.pathname.split('/').findLast((segment) => segment && !isIdLike(segment)) ?? '';
}

function sends(exchange: Exchange, value: string): boolean {
  const { url, headers } = exchange;
  return (
    url.pathname.split('/').includes(value) ||
    sentValues(exchange).some((sent) => sent.value === value) ||
    headers.some(
      ([name, text]) =>
        name !== 'cookie' && text.endsWith(value) && value.length >= SHORTEST_UNIQUE,
    )
  );
}

function locationOf({ url, answer }: Exchange): URL | undefined {
  const [written = ''] = valuesOf(answer.headers, 'location');
  const isWhole = /^(\/|https?:)/.test(written) && URL.canParse(written, url.href);
  const location = isWhole ? new URL(written, url) : undefined;
  return location?.origin === url.origin ? location : undefined;
}

/** Where the answer to a write has the id of the record that it made. */
function placeOfNewId(write: Exchange, value: string, stem: string): string[] | undefined {
  const isUnique = value.length >= SHORTEST_UNIQUE;
  const isOwnKind = stemOf(collectionOf(write)) === stem;
  const isGraphQl = /graphql/i.test(write.url.pathname);
  if (!(isUnique || isOwnKind || isGraphQl) || !write.answer.text.includes(value)) return undefined;
  if (isUnique ? sends(write, value) : write.url.pathname.endsWith(`/${value}`)) return undefined;
  const isOfKind = (keys: string[]): boolean => {
    const kinds = keys.map(stemOf).filter((word) => !/^(|data|result)$/.test(word));
    return isGraphQl ? isOwnKind || kinds.includes(stem) : kinds.every((kind) => kind === stem);
  };
  // A row of a list, as in the answer to a search, is no new record.
  return [...placesOf(write.answer.json, value)]
    .filter((keys) => namesAnId(keys.at(-1) ?? '') && !keys.some((key) => /^\d+$/.test(key)))
    .sort((a, b) => a.length - b.length)
    .find((keys) => isUnique || isOfKind(keys));
}

function mayLeadToLink(exchange: Exchange, owner: string): boolean {
  const isOfOwner = isWrite(exchange) && exchange.url.pathname.split('/').includes(owner);
  return isOfOwner && /^[a-z_-]{1,19}$/i.test(owner) && locationOf(exchange) !== undefined;
}

/** A form often answers with a redirect, and only the next page links to the new record. */
function linkAfterWrite(
  value: string,
  owner: string,
  page: Exchange,
  earlier: Exchange[],
): Giver | undefined {
  const cause = earlier.findLast((each) => each.index < page.index && isWrite(each));
  if (!cause || !mayLeadToLink(cause, owner) || isWrite(page) || sends(page, value))
    return undefined;
  if (locationOf(cause)?.pathname !== page.url.pathname) return undefined;
  const id = /^\d+$/.test(value) ? '\\d+' : `[\\w-]{${value.length}}`;
  const link = `/${owner}/(${id})\\b`;
  const regex = [link, `^[^]*${link}`].find(
    (each) => RegExp(each).exec(page.answer.text)?.[1] === value,
  );
  return regex === undefined ? undefined : { exchange: page, capture: { regex }, cause };
}

export class Givers {
  readonly #tokens = new Map<string, Giver>();

  /** @param exchanges The requests that the app answered, in their order. */
  constructor(
    private readonly exchanges: Exchange[],
    private readonly credentials: Credentials,
  ) {}

  ofToken(value: string, user: Exchange): Giver | undefined {
    if (value.length < SHORTEST_UNIQUE) return undefined;
    const known = this.#tokens.get(value);
    if (known) return known.exchange.index < user.index ? known : undefined;
    for (const exchange of this.#before(user)) {
      const capture = this.#captureOf(value, exchange);
      if (!capture || sends(exchange, value)) continue;
      this.#tokens.set(value, { exchange, capture });
      return { exchange, capture };
    }
    return undefined;
  }

  /** The write that made the record. A short id counts only if it is of the same kind of record. */
  ofId(value: string, owner: string, user: Exchange): Giver | undefined {
    const stem = stemOf(owner) || stemOf(collectionOf(user));
    const earlier = this.#before(user);
    const maker = earlier
      .filter(isWrite)
      .map((exchange) => ({ exchange, keys: placeOfNewId(exchange, value, stem) }))
      .find(({ keys }) => keys);
    const mayBeLinked = earlier.some((each) => mayLeadToLink(each, owner));
    if (!maker && !mayBeLinked) return undefined;
    const mention = RegExp(
      `${value.length >= SHORTEST_UNIQUE ? '' : `/${escaped(owner)}/`}${escaped(value)}(?![\\w-])`,
    );
    const first = earlier.find(
      ({ url, answer }) => mention.test(url.pathname) || mention.test(answer.text),
    );
    if (maker?.keys && maker.exchange.index <= (first?.index ?? Infinity))
      return { exchange: maker.exchange, capture: { json: pointerTo(maker.keys) } };
    return first && linkAfterWrite(value, owner, first, earlier);
  }

  /** The write whose `Location` is the start of the request's path, with that start. */
  ofAddress(user: Exchange): (Giver & { path: string }) | undefined {
    const starts = (path: string, start: string): boolean =>
      `${path}/`.startsWith(start.replace(/\/?$/, '/'));
    for (const exchange of this.#before(user)) {
      const location = isWrite(exchange) ? locationOf(exchange) : undefined;
      if (!location || location.search || location.hash) continue;
      const path = location.pathname;
      if (!user.url.pathname.startsWith(path) || !starts(user.url.pathname, path)) continue;
      const segments = path.split('/');
      const record = segments.slice(0, segments.findLastIndex(isIdLike) + 1).join('/');
      const isOld = this.exchanges.some(
        ({ index, url }) => index <= exchange.index && starts(url.pathname, record),
      );
      if (!isOld) return { exchange, capture: { header: 'location' }, path };
    }
    return undefined;
  }

  #before({ index }: Exchange): Exchange[] {
    return this.exchanges.filter((each) => each.index < index);
  }

  #captureOf(value: string, { answer }: Exchange): Capture | undefined {
    const mayHave = answer.text.includes(value) || answer.text.includes('\\');
    const [keys] = mayHave && answer.json !== undefined ? placesOf(answer.json, value) : [];
    if (keys && !this.credentials.areIn(keys.join(' '))) return { json: pointerTo(keys) };
    const [header] = answer.headers.find(([, text]) => text === value) ?? [];
    if (header && !this.credentials.areIn(header)) return { header };
    const [cookie] = answer.cookies.find(([, text]) => unescape(text) === value) ?? [];
    if (cookie && !this.credentials.areIn(cookie)) return { cookie };
    const regex = this.#patternFor(value, answer.text);
    return regex === undefined ? undefined : { regex };
  }

  /** A pattern from the text around the value, within its tag or its line. */
  #patternFor(value: string, text: string): string | undefined {
    const start = text.indexOf(value);
    if (start < 0) return undefined;
    const end = start + value.length;
    const before = text.slice(Math.max(0, start - 1000), start);
    const lastSecret = findSecrets(before, { known: this.credentials.known }).at(-1)?.end ?? 0;
    const lead = /[^<\n]*$/.exec(before.slice(lastSecret).slice(-LONGEST_LEAD))?.[0] ?? '';
    const tail = /^[^>\n]{1,60}(?=>)/.exec(text.slice(end, end + 61))?.[0] ?? '';
    const loosely = (plain: string): string => escaped(plain).replace(/\d+/g, '\\d+');
    const group = `([^${/\S/.test(text.charAt(end)) ? text.charAt(end).replace(/[\\\]]/, '\\$&') : '\\s'}]+)`;
    const named = /\b(name|id)=.*$/.exec(lead)?.[0] ?? lead;
    const patterns = [named, lead].map((each) => loosely(each) + group);
    if (!this.credentials.areIn(tail))
      patterns.splice(/name=/.test(tail) ? 0 : 2, 0, loosely(lead) + group + loosely(tail));
    return patterns.find((pattern) => RegExp(pattern).exec(text)?.[1] === value);
  }
}
