// The one place that decides what is a secret, for drafts, reports, the journal and recordings.
// It goes by a value's name, by its form, and by what is already known to be secret.
import { isSecretField } from './fields.js';
import { namesAnId, namesASecret } from './names.js';
import { looksRandom, RECORD_ID, SHORTEST_RANDOM } from './randomness.js';

/** A secret's place in a text. */
export interface Found {
  start: number;
  end: number;
  /** What it was called there, or else what kind it is. */
  name: string;
}

export interface Search {
  /** The name of the field or header that has the text. */
  name?: string;
  /** Values that are secret wherever they stand, each with its name. */
  known?: Iterable<[value: string, name: string]>;
  /** How long random text has to be to count, outside a query. */
  shortest?: number;
}

export const SCHEME = /^(?:bearer|basic|digest|dpop|negotiate|token) +(?=\S)/i;

/** Forms that only secrets have. Each pattern ends with the `value`. */
const FORMS: [name: string, pattern: RegExp][] = [
  ['token', /(?<![\w-])(?<value>eyJ[\w-]+\.[\w-]+\.[\w-]*(?:\.[\w-]+){0,2})/g],
  [
    'token',
    /(?<![\w-])(?<value>(?:[sr]k|gh[opsu]|glpat|xox[a-z])[_-](?=[\w-]{0,80}\d)[\w-]{12,})/g,
  ],
  ['token', /\bBearer (?<value>(?=[\w.~+/-]{0,80}\d)[\w.~+/-]{8,}=*)/g],
  ['token', /^Bearer (?<value>\S+)$/g],
  ['token', /^Basic (?<value>(?=.+[A-Z\d])[A-Za-z\d+/]{8,}=*)$/g],
  [
    'private key',
    /(?<value>-----BEGIN [A-Z ]{0,20}PRIVATE KEY-----[^-]*(?:-----END [A-Z ]+-----)?)/g,
  ],
  ['password', /(?<![\w+.-])(?<kind>[\w+.-]{1,30}):\/\/[^\s:/@]*:(?<value>[^\s/?#"]+)(?=@)/g],
];

/** Ways to write a value beside its name: what leads up to the value, and the value. */
const FIELDS: [lead: RegExp, value: RegExp][] = [
  // A query, a form, a cookie or a variable.
  [/(?<![\w.%[\]-])([\w.%[\]-]{1,80})=/g, /[^&\s"'<;\\][^&\s"'<;]*/y],
  // JSON, GraphQL, an attribute, or a value as reports write it.
  [/(?<![\w.[\]-])([\w.[\]-]{1,80})"?\s?[:=]\s?"/g, /(?:[^"\\\n]+|\\.){1,1000}/y],
  [/(?<![\w.[\]-])([\w.[\]-]{1,80})'?\s?[:=]\s?'/g, /[^'\n]+/y],
  // The same inside a JSON string.
  [/(?<![\w.[\]-])([\w.[\]-]{1,80})(?:\\")?\s?[:=]\s?\\"/g, /(?:[^"\\\n]+|\\[^"]){1,1000}/y],
  // A name and a value as two fields or two attributes.
  [
    /\b(?:name|key)\\?"?\s?[:=]\s?\\?["']([^"'\\]{1,80})\\?["'][^<>{}]{1,80}?\b(?:value|content)\\?"?\s?[:=]\s?\\?["']/g,
    /[^"'\\]+/y,
  ],
  // An element of XML.
  [/<([\w:.-]{1,80})>(?=[^<]*<\/\1>)/g, /[^<]+/y],
];

/** A text of one plain word has no field, and of the forms only a key with a prefix. */
const MAY_HOLD_MORE = /[^\w-]|^(?:[sr]k|gh[opsu]|glpat|xox[a-z])[_-]/;
const RUN = /[\w+/%-]{20,}={0,2}/g;
const ESCAPED_SIGN = /%[\dA-F]{2}/gi;
const UUID = /[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}/gi;

function* byForm(text: string): Generator<Found> {
  for (const [name, pattern] of FORMS) {
    for (const { 0: whole, index, groups: { value = '', kind } = {} } of text.matchAll(pattern)) {
      const end = index + whole.length;
      yield { start: end - value.length, end, name: kind ? `${kind}_${name}` : name };
    }
  }
}

/** Also puts the name of every field in `names`, by where its value starts. */
function* byName(text: string, names: Map<number, string>): Generator<Found> {
  if (!/[=:<]/.test(text)) return;
  for (const [lead, value] of FIELDS) {
    let end = 0;
    for (const { 0: written, 1: escaped = '', index } of text.matchAll(lead)) {
      const [start, name] = [index + written.length, escaped.replace(ESCAPED_SIGN, '_')];
      names.set(start, name);
      if (start < end || !namesASecret(name)) continue;
      value.lastIndex = start;
      end = start + (value.exec(text)?.[0].length ?? 0);
      // In data, a bare "key" is mostly a label. In a query it is an API's key.
      const isData = !written.endsWith('=');
      if (end > start && (!isData || isSecretField(name, text.slice(start, end))))
        yield { start, end, name };
    }
  }
}

/** Base64 has slashes too, so a run is judged whole unless it is a path. */
function randomPartsOf(run: string, isPath: boolean): string[] {
  const isRandom = (part: string): boolean => looksRandom(part.replace(ESCAPED_SIGN, '/'));
  const withoutWords = isPath ? run.replace(/(?<=^|\/)(?:v?\d+|[a-z_-]{1,19})(?=\/|$)/g, ' ') : run;
  return withoutWords
    .replace(UUID, ' ')
    .split(' ')
    .map((part) => (isPath ? part.replace(/^\/|\/$/g, '') : part))
    .filter((part) => !RECORD_ID.test(part.replace(/^[a-z]{1,10}[_-]/, '')))
    .flatMap((part) => (isRandom(part) ? part : part.split(/[/_-]/).filter(isRandom)));
}

function* byRandomness(
  text: string,
  names: Map<number, string>,
  shortest: number,
): Generator<Found> {
  for (const { 0: run, index } of text.matchAll(RUN)) {
    const name = names.get(index);
    if (name !== undefined && namesAnId(name)) continue;
    const before = text.slice(Math.max(0, index - 80), index);
    const isPath = (run.startsWith('/') || /[.:]$/.test(before)) && !/[+=]/.test(run);
    const least = /[?&;][^\s=]+=$/.test(before) ? SHORTEST_RANDOM : shortest;
    let end = index;
    for (const part of randomPartsOf(run, isPath)) {
      const start = text.indexOf(part, end);
      end = start + part.length;
      if (part.length >= least) yield { start, end, name: name ?? 'token' };
    }
  }
}

function* byValue(text: string, known: Search['known'] = []): Generator<Found> {
  for (const [value, name] of known) {
    const { length } = value;
    for (let at = text.indexOf(value); at >= 0 && length > 0; at = text.indexOf(value, at + length))
      yield { start: at, end: at + length, name };
  }
}

function merged(all: Found[]): Found[] {
  const apart: Found[] = [];
  for (const found of all.sort((a, b) => a.start - b.start || b.end - a.end)) {
    const last = apart.at(-1);
    if (last && found.start < last.end) last.end = Math.max(last.end, found.end);
    else apart.push(found);
  }
  return apart;
}

/** In the order of the text. Secrets that overlap become one. */
export function findSecrets(text: string, search: Search = {}): Found[] {
  const { name = '', known, shortest = SHORTEST_RANDOM } = search;
  // Most values are a number, a word or an id, and the journal looks at every header.
  const mayBeRandom = text.length >= SHORTEST_RANDOM && !namesAnId(name);
  if (!mayBeRandom && !MAY_HOLD_MORE.test(text)) return merged([...byValue(text, known)]);
  const names = new Map(name ? [[0, name]] : []);
  return merged([
    ...byValue(text, known),
    ...byName(text, names),
    ...byForm(text),
    ...byRandomness(text, names, shortest),
  ]);
}

/** `keep` rewrites the text between the secrets. */
export function replaceSecrets(
  text: string,
  replace: (secret: string, name: string) => string,
  search: Search = {},
  keep = (plain: string): string => plain,
): string {
  let written = '';
  let from = 0;
  for (const { start, end, name } of findSecrets(text, search)) {
    written += keep(text.slice(from, start)) + replace(text.slice(start, end), name);
    from = end;
  }
  return written + keep(text.slice(from));
}

/** An app may take its credentials in a header of any name, and some keys are UUIDs. */
export function isSecretHeader(name: string, value: string): boolean {
  if (namesASecret(name) || SCHEME.test(value)) return true;
  return (RECORD_ID.test(value) && !namesAnId(name)) || findSecrets(value, { name }).length > 0;
}
