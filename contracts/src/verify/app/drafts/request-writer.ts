// Writes the parts of one request for a suite, with a variable in the place of each secret.
import { unescape } from 'node:querystring';
import { groupBy } from '../../../group-by.js';
import { bare, exactJson, hasBare, isBare, textOf } from '../../../notation/exact-numbers.js';
import { isTooDeep } from '../../../notation/json.js';
import { isSecretField, mapFields } from '../../../secrets/fields.js';
import { findSecrets, isSecretHeader, SCHEME } from '../../../secrets/find-secrets.js';
import { namesAnId, namesAPassword, namesASecret } from '../../../secrets/names.js';
import { RECORD_ID } from '../../../secrets/randomness.js';
import { isRecord } from '../../../validation/mistakes.js';
import { escapeVariables, VARIABLE } from '../suite/variables.js';
import type { Credentials } from './credentials.js';

export type Pair = [name: string, value: string];

/** Each gives the variable that captures a value, if an earlier answer gave that value. */
export interface Recall {
  token(value: string, name: string): string | undefined;
  /** `owner` is the field's name, or the segment before it in a path. */
  id(value: string, owner: string): string | undefined;
}

const PLAIN_HEADER = /^(content-type|accept|origin)$/;
/** What follows such a segment opens a door, even if it is a UUID. */
const LINK_SEGMENT = /reset|invit|confirm|verif|activat|magic|unsubscribe|webhook/i;
/** A suite has a body at most six levels down: in a step of a route. */
const AROUND_A_BODY = 6;

export function isIdLike(segment: string): boolean {
  return /^\d+$|^(?=.*\d)[\w-]{8,}$/.test(segment) || RECORD_ID.test(segment);
}

/** Encodes all of a text but its variables. */
export function encodeAround(text: string, encode: (plain: string) => string): string {
  const encoded = (plain: string): string => encode(Buffer.from(plain).toString());
  let written = '';
  let from = 0;
  for (const { 0: all, 1: name, index } of text.matchAll(VARIABLE)) {
    written += encoded(text.slice(from, index)) + (name ? all : encoded('${'));
    from = index + all.length;
  }
  return written + encoded(text.slice(from));
}

function inQuery(text: string): string {
  return encodeAround(text, (plain) => encodeURIComponent(plain).replace(/%2C|%2F|%3A/g, unescape));
}

export class RequestWriter {
  constructor(
    private readonly credentials: Credentials,
    private readonly recall?: Recall,
  ) {}

  text(text: string, name = ''): string {
    const { known, ids } = this.credentials;
    const found = findSecrets(text, { name: ids.has(text) ? 'id' : name, known });
    let written = '';
    let from = 0;
    for (const { start, end, name: called } of found) {
      // A "$" before a variable would make it plain text, so it goes into the variable.
      const plain = text.slice(from, start).replace(/(?<!\$)\$+$/, '');
      written +=
        escapeVariables(plain) + this.#secret(text.slice(from + plain.length, end), called);
      from = end;
    }
    return written + escapeVariables(text.slice(from));
  }

  field(name: string, value: string, isSecret = isSecretField(name, value)): string {
    if (value === '') return value;
    if (this.credentials.markedNames.has(name))
      return this.credentials.variable(namesAPassword(name) ? name : 'password', value);
    if (isSecret || this.credentials.knownWords.has(value)) return this.#secret(value, name);
    const id = namesAnId(name) || isIdLike(value) ? this.recall?.id(value, name) : undefined;
    return id ?? this.text(value, name);
  }

  /** `name` is in lower case. */
  header(name: string, value: string): string {
    if (PLAIN_HEADER.test(name)) return this.text(value);
    const scheme = SCHEME.exec(value)?.[0];
    if (scheme) return scheme + this.#secret(value.slice(scheme.length), 'token');
    return this.field(name, value, isSecretHeader(name, value));
  }

  /** `path` is as a URL has it, with its escapes. */
  path(path: string): string {
    const segments = path.split('/');
    const written = segments.map((segment, place) => {
      const [value, owner = ''] = [unescape(segment), segments[place - 1]];
      const opensADoor = namesASecret(owner) || LINK_SEGMENT.test(owner);
      const id = isIdLike(value) ? this.recall?.id(value, owner) : undefined;
      if (id) return id;
      if (opensADoor && isIdLike(value) && value.length >= 16) return this.#secret(value, 'token');
      const text = this.text(value);
      return text === escapeVariables(value)
        ? escapeVariables(segment)
        : encodeAround(text, encodeURIComponent);
    });
    return written.join('/');
  }

  /** A query without its "?", or a form. */
  query(pairs: Pair[]): string {
    const written = pairs.map(([name, value]) => {
      const isSecret = namesASecret(name) || isSecretField(name, value);
      return `${inQuery(this.text(name))}=${inQuery(this.field(name, value, isSecret))}`;
    });
    return written.join('&');
  }

  form(pairs: Pair[]): unknown {
    // Variables are not filled in where they stand in a key.
    if (pairs.some(([name]) => this.credentials.areIn(name))) return this.query(pairs);
    const fields = [...groupBy(pairs, ([name]) => name)].map(([name, same]) => {
      const values = same.map(([, value]) => this.field(name, value));
      return [name, values.length > 1 ? values : values[0]];
    });
    return Object.fromEntries(fields);
  }

  multipart(pairs: Pair[], boundary: string): string {
    const parts = pairs.map(
      ([name, value]) =>
        `--${boundary}\r\nContent-Disposition: form-data; name="${this.text(name)}"\r\n\r\n${this.field(name, value)}\r\n`,
    );
    return `${parts.join('')}--${boundary}--\r\n`;
  }

  /** Data, or JSON text where a suite's data could not say the same. */
  json(given: unknown): unknown {
    const data = mapFields(given, (value, { name, isSecret }) => {
      if (typeof value !== 'string' && typeof value !== 'number') return value;
      const written = this.field(name, textOf(value), isSecret);
      if (typeof value === 'string' && !isBare(value)) return written;
      return written === textOf(value) ? value : bare(written);
    });
    let hasSecretKey = false;
    const text = exactJson(
      JSON.parse(JSON.stringify(data), (_key, item: unknown) => {
        if (!isRecord(item)) return item;
        hasSecretKey ||= Object.keys(item).some((key) => this.credentials.areIn(key));
        return Object.fromEntries(
          Object.entries(item).map(([key, each]) => [this.text(key), each]),
        );
      }),
    );
    const needsText = hasSecretKey || hasBare(data) || isTooDeep('['.repeat(AROUND_A_BODY) + text);
    return needsText || typeof data === 'string' ? text : data;
  }

  #secret(value: string, name: string): string {
    const captured = namesAPassword(name) ? undefined : this.recall?.token(value, name);
    const label = this.credentials.areIn(name) ? 'secret' : name;
    return captured ?? this.credentials.variable(label, value);
  }
}
