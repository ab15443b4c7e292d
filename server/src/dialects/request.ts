import type { Warning } from '#contracts/schemas/control.js';
import { isRecord } from '#contracts/validation/mistakes.js';
import { isTooDeep, parseJson } from '#contracts/notation/json.js';
import type { Headers } from '../wire/answer.js';

export interface RequestParts {
  method: string;
  /** The path and the query string, without a sandbox's prefix. */
  url: string;
  /** With names in lower case. */
  headers: Headers;
  /** The body. */
  text: string;
  /** The body did not unpack or was not valid UTF-8, so `text` is not what was meant. */
  isGarbled?: boolean | undefined;
}

export function bearerOf({ authorization }: Headers): string | undefined {
  if (typeof authorization !== 'string') return undefined;
  if (authorization.slice(0, 7).toLowerCase() !== 'bearer ') return undefined;
  return authorization.slice(7).trim() || undefined;
}

export function pathOf(url: string): string {
  const end = url.indexOf('?');
  return end < 0 ? url : url.slice(0, end);
}

/** A request as a dialect sees it: plain data, with no socket behind it. */
export class PdpRequest {
  readonly method: string;
  readonly url: string;
  readonly headers: Headers;
  readonly text: string;
  readonly isGarbled: boolean;
  readonly isTooDeep: boolean;
  /** The body's value, or undefined if it is not JSON. */
  readonly json: unknown;
  /** The body if it is a JSON object, and otherwise an empty one. */
  readonly body: Record<string, unknown>;
  /** For the journal and the log. Whoever finds something amiss with the request adds to them. */
  readonly warnings: Warning[] = [];

  constructor({ method, url, headers, text, isGarbled = false }: RequestParts) {
    this.method = method;
    this.url = url;
    this.headers = headers;
    this.text = text;
    this.isGarbled = isGarbled;
    this.isTooDeep = isTooDeep(text);
    this.json = text === '' || isGarbled || this.isTooDeep ? undefined : parseJson(text);
    this.body = isRecord(this.json) ? this.json : {};
  }

  get isJson(): boolean {
    return this.json !== undefined;
  }

  get path(): string {
    return pathOf(this.url);
  }

  /** The query string with its `?`, or nothing. */
  get search(): string {
    return this.url.slice(this.path.length);
  }

  /** The token in `Authorization: Bearer`, if there is one. */
  get bearer(): string | undefined {
    return bearerOf(this.headers);
  }

  /** The items of a batch would otherwise each add the same warning. */
  warnOnce(kind: string, message: string): void {
    if (this.warnings.some((warning) => warning.message === message)) return;
    this.warnings.push({ kind, message });
  }

  header(name: string): string | undefined {
    return this.headers[name]?.toString();
  }
}
