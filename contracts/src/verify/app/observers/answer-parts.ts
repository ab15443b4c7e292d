// An answer taken apart: its status, its headers, and each value, text and element of its body.
import { Parser } from 'htmlparser2';
import type { AppAnswer } from '../drivers/performed.js';
import { wordsOf } from './words.js';
import { leavesOf, parseJsonBody, type Scalar } from './json-leaves.js';

export interface Part {
  /** The `head` is the status, and where a redirect leads. A `control` is a button or a field. */
  kind: 'head' | 'header' | 'value' | 'text' | 'control' | 'markup';
  /** A header's or a cookie's name, a JSON path, or the elements around a text. */
  place: string;
  value: Scalar;
  words: string[];
  /** The row of a JSON list that it is in. */
  row?: string | undefined;
}

export type Format = 'json' | 'page' | 'text';

/** HTTP and browsers define these. They say how an answer travels, and not what is in it. */
const STANDARD_HEADERS = RegExp(
  `^(${[
    'date|server|connection|keep-alive|transfer-encoding|via|alt-svc|allow|retry-after',
    'content-(type|length|encoding|language|security-policy.*)|accept-ranges',
    'etag|vary|age|expires|pragma|cache-control|strict-transport-security|origin-agent-cluster',
    '(access-control|cross-origin)-.*|(referrer|permissions)-policy',
    'x-(powered-by|content-type-options|frame-options|xss-protection)',
  ].join('|')})$`,
);
const CONTROLS = /^(button|input|select|textarea|form|video|audio|iframe)$/;
const TEXT_ATTRIBUTES =
  /^(href|src|action|alt|title|placeholder|content|aria-label|value|data-.*)$/;
const NAMING_ATTRIBUTES = /^(id|class|name|role|type|disabled|readonly|hidden)$/;
const LONGEST_PLACE = 1000;

function part(kind: Part['kind'], place: string, value: Scalar, row?: string): Part {
  return { kind, place, value, words: wordsOf(String(value ?? '')), row };
}

function* textParts(text: string, place: string): Generator<Part> {
  for (const piece of text.split(/[\n\t;|]|,(?!\d{3}\b)/)) {
    if (piece.trim() !== '') yield part('text', place, piece.trim());
  }
}

function jsonParts(json: unknown): Part[] {
  return leavesOf(json).map(({ path, value, row }) => part('value', path, value, row?.id));
}

function pageParts(html: string): Part[] {
  const parts: Part[] = [];
  const add = (more: Iterable<Part>): void => {
    for (const each of more) parts.push(each);
  };
  const open: { tag: string; place: string }[] = [];
  // The parser hands over a text in pieces, split at each entity.
  let text = '';

  function flush(): void {
    const { tag = '', place = '' } = open.at(-1) ?? {};
    // Either plain JSON, or a line such as `window.state = {...};`.
    const [start, end] = [text.indexOf('{'), text.lastIndexOf('}') + 1];
    const json = tag === 'script' ? parseJsonBody(text.slice(start, end)) : undefined;
    if (json !== undefined) {
      add(jsonParts(json));
      text = text.slice(0, start) + text.slice(end);
    }
    if (tag !== 'style') add(textParts(text, place));
    text = '';
  }

  function enter(tag: string, attributes: Record<string, string>): void {
    flush();
    const names = Object.entries(attributes)
      .filter(([name]) => NAMING_ATTRIBUTES.test(name))
      .map(([name, value]) => (value ? ` ${name}="${value}"` : ` ${name}`));
    const element = `<${tag}${names.join('')}>`;
    const outer = open.at(-1)?.place ?? '';
    const place = outer.length > LONGEST_PLACE ? outer : outer + element;
    open.push({ tag, place });
    if (tag === 'link' || tag === 'script' || attributes.name === 'viewport') return;
    const isControl = CONTROLS.test(tag) && attributes.type !== 'hidden';
    parts.push(part(isControl ? 'control' : 'markup', outer, element));
    for (const [name, value] of Object.entries(attributes)) {
      if (TEXT_ATTRIBUTES.test(name)) add(textParts(value, `${place}@${name}`));
    }
  }

  new Parser({
    ontext: (piece) => (text += piece),
    oncomment: (comment) => add(textParts(comment, '<!---->')),
    onopentag: enter,
    onclosetag() {
      flush();
      open.pop();
    },
    onend: flush,
  }).end(html);
  return parts;
}

/** The data of each server-sent event, as JSON where it is that. */
function eventsIn(body: string): unknown[] {
  return [...body.matchAll(/^data: ?(.*)\r?\n/gm)].map(
    ([, data = '']) => parseJsonBody(data) ?? data,
  );
}

function bodyParts({ headers, body }: AppAnswer): [Format, Part[]] {
  const isStream = headers.some(
    ([name, value]) => name === 'content-type' && /event-stream/.test(value),
  );
  const json = isStream && body.includes('data:') ? eventsIn(body) : parseJsonBody(body);
  if (json !== undefined) return ['json', jsonParts(json)];
  if (/<\/[a-z][\w:-]*>|<!doctype|<(p|h1|li|br|input|img)\b/i.test(body))
    return ['page', pageParts(body)];
  return ['text', [...textParts(body, '')]];
}

export function percentDecoded(text: string): string {
  return text.replace(/(%[\da-f]{2})+/gi, (run) =>
    Buffer.from(run.replaceAll('%', ''), 'hex').toString(),
  );
}

export function isRedirect({ kind, status }: AppAnswer): boolean {
  return kind === 'request' && status >= 300 && status < 400;
}

function* headParts(answer: AppAnswer): Generator<Part> {
  yield part('head', answer.kind === 'command' ? 'exit code' : 'status', answer.status);
  for (const [name, written] of answer.headers) {
    if (STANDARD_HEADERS.test(name)) continue;
    const [, cookie = '', content = ''] = /^([^=;]*)=?([^;]*)/.exec(written) ?? [];
    const leadsOn = name === 'hx-redirect' || (name === 'location' && isRedirect(answer));
    if (name === 'set-cookie')
      yield part('header', `set-cookie.${cookie}`, percentDecoded(content));
    else yield part(leadsOn ? 'head' : 'header', name, percentDecoded(written));
  }
}

/** Two JWTs look alike from outside, whatever they allow. So their claims are parts too. */
function withClaims(holder: Part): Part[] {
  const [, payload] = /^eyJ[\w-]+\.(eyJ[\w-]+)\.[\w-]*$/.exec(String(holder.value)) ?? [];
  if (!payload || holder.kind === 'text') return [holder];
  const claims = leavesOf(parseJsonBody(Buffer.from(payload, 'base64url').toString()) ?? null);
  return [
    holder,
    ...claims.map(({ path, value }) => part(holder.kind, `${holder.place}.${path}`, value)),
  ];
}

export function partsOf(answer: AppAnswer): { format: Format; parts: Part[] } {
  const [format, body] = bodyParts(answer);
  return { format, parts: [...headParts(answer), ...body].flatMap(withClaims) };
}

/** The status or the exit code. The rest of the head comes from headers. */
export function isStatus({ kind, value }: Part): boolean {
  return kind === 'head' && typeof value === 'number';
}

export function isOfBody({ kind }: Part): boolean {
  return kind !== 'head' && kind !== 'header';
}

/** Such as `salary: 91000`. */
export function describePart({ kind, place, value }: Part): string {
  if (kind === 'text' || (kind === 'value' && place === '')) return JSON.stringify(value);
  if (kind === 'value') return `${place}: ${JSON.stringify(value)}`;
  return kind === 'control' || kind === 'markup' ? String(value) : `${place}: ${value}`;
}
