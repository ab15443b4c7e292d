// One request of a recording with its answer, read from an entry as leniently as tools write them.
import { InputError } from '../../../../errors/input-error.js';
import { parseExactJson, textOf } from '../../../../notation/exact-numbers.js';
import { isRecord } from '../../../../validation/mistakes.js';
import { FORM } from '../draft.js';
import type { Source } from '../open-source.js';
import type { Pair } from '../request-writer.js';

export type Body =
  | { kind: 'json'; data: unknown }
  | { kind: 'form' | 'multipart'; fields: Pair[] }
  | { kind: 'unusable'; why: string };

export interface Exchange {
  /** Its place in the recording. */
  index: number;
  method: string;
  url: URL;
  /** Names are in lower case, here and in the answer. */
  headers: Pair[];
  cookies: Pair[];
  type: string;
  body: Body | undefined;
  answer: {
    status: number;
    type: string;
    headers: Pair[];
    cookies: Pair[];
    /** Empty if it was not recorded, or is no text. */
    text: string;
    json: unknown;
    /** Why a body that the recording keeps in a file could not be read. */
    whyUnread?: string | undefined;
  };
}

type Mapping = Record<string, unknown>;

const NO_DATA = /^(image|font|audio|video)\/|javascript|css|wasm|pdf|zip/;

function mappingOf(value: unknown): Mapping {
  return isRecord(value) ? value : {};
}

/** HAR has lists of `{name, value}`. Some tools write a mapping. */
function pairsOf(given: unknown): Pair[] {
  if (isRecord(given)) return Object.entries(given).map(([name, value]) => [name, textOf(value)]);
  const list = Array.isArray(given) ? given.filter(isRecord) : [];
  return list.map(({ name, value }) => [textOf(name), textOf(value)]);
}

function headersOf(given: unknown): Pair[] {
  return pairsOf(given).map(([name, value]) => [name.trim().toLowerCase(), value.trim()]);
}

export function valuesOf(pairs: Pair[], wanted: string): string[] {
  return pairs.flatMap(([name, value]) => (name === wanted ? value : []));
}

function cookiesOf(listed: unknown, written: string[]): Pair[] {
  const inHeaders = written
    .filter((cookie) => cookie.includes('='))
    .map((cookie): Pair => [cookie.replace(/=.*/s, '').trim(), cookie.replace(/^[^=]*=/, '')]);
  return [...new Map([...pairsOf(listed), ...inHeaders])];
}

function contentOf({ text, encoding, _file }: Mapping, source: Source): string {
  if (!text && typeof _file === 'string') return source.attachment(_file).toString();
  return encoding === 'base64' ? Buffer.from(textOf(text), 'base64').toString() : textOf(text);
}

function multipartFields(text: string): Pair[] {
  const boundary = /^--\S+/.exec(text)?.[0];
  const parts = boundary ? text.split(`\r\n${boundary}`) : [];
  return parts.flatMap((part): Pair[] => {
    const [, name, value = ''] = /[; ]name="([^"]*)".*?\r\n\r\n(.*)$/s.exec(part) ?? [];
    return name === undefined ? [] : [[name, value]];
  });
}

function bodyOf(postData: Mapping, type: string, source: Source): Body | undefined {
  const params = pairsOf(postData.params);
  let text = '';
  try {
    text = contentOf(postData, source);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const why = `Its body is in a file that cannot be read: ${error.message}`;
    if (params.length === 0) return { kind: 'unusable', why };
  }
  if (!text && params.length === 0) return undefined;
  if (/multipart\/form-data/i.test(type)) {
    const fields = multipartFields(text);
    const hasFile =
      /; filename="[^"]/.test(text) ||
      [postData.params].flat().some((part) => mappingOf(part).fileName);
    if (hasFile) return { kind: 'unusable', why: 'It uploads a file. Add a body' };
    if (fields.length + params.length > 0)
      return { kind: 'multipart', fields: fields.length > 0 ? fields : params };
  }
  const data = parseExactJson(text);
  if (data !== undefined && (typeof data === 'object' || type.includes('json')))
    return { kind: 'json', data };
  if (type.toLowerCase().includes(FORM) || !text)
    return { kind: 'form', fields: text ? [...new URLSearchParams(text)] : params };
  // Nothing here can tell where such a body has its credentials.
  return { kind: 'unusable', why: 'Its body is neither JSON nor a form. Add one' };
}

function answerOf(response: Mapping, source: Source): Exchange['answer'] {
  const content = mappingOf(response.content);
  const headers = headersOf(response.headers);
  if (response.redirectURL) headers.push(['location', textOf(response.redirectURL)]);
  const type = (valuesOf(headers, 'content-type')[0] ?? textOf(content.mimeType)).toLowerCase();
  const setCookies = valuesOf(headers, 'set-cookie').flatMap((lines) => lines.split('\n'));
  const cookies = cookiesOf(
    response.cookies,
    setCookies.map((line) => line.replace(/;.*/s, '')),
  );
  const answer = { status: Number(response.status ?? 200), type, headers, cookies };
  try {
    const text = NO_DATA.test(type) ? '' : contentOf(content, source);
    return { ...answer, text, json: parseExactJson(text) };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { ...answer, text: '', json: undefined, whyUnread: error.message };
  }
}

/** `entry` has a request with a method and a whole URL. */
export function readExchange(entry: unknown, index: number, source: Source): Exchange {
  const request = mappingOf(mappingOf(entry).request);
  const postData = mappingOf(request.postData);
  const headers = headersOf(request.headers);
  const type = valuesOf(headers, 'content-type')[0] ?? textOf(postData.mimeType);
  const sentCookies = valuesOf(headers, 'cookie').flatMap((line) => line.split(';'));
  return {
    index,
    method: textOf(request.method).toUpperCase(),
    url: new URL(textOf(request.url)),
    headers,
    cookies: cookiesOf(request.cookies, sentCookies),
    type,
    body: bodyOf(postData, type, source),
    answer: answerOf(mappingOf(mappingOf(entry).response), source),
  };
}

export function isWrite({ method }: Exchange): boolean {
  return method !== 'GET' && method !== 'HEAD';
}
