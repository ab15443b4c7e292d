// JavaScript rounds a number such as 1790345678901234567. To pass one on unchanged, data holds it
// as a bare text: a marked string, which is written into JSON without quotes.
import { parseShallowJson } from './json.js';

const MARK = '\0bare\0';
const WRITTEN_MARK = JSON.stringify(MARK).slice(0, -1);
export const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

export function bare(text: string): string {
  return MARK + text;
}

export function isBare(value: unknown): boolean {
  return typeof value === 'string' && value.startsWith(MARK);
}

/** A scalar as a form or a query has it. Anything else is written as JSON. */
export function textOf(value: unknown): string {
  if (typeof value === 'object' && value !== null) return exactJson(value);
  return String(value ?? '').replace(MARK, '');
}

/** Undefined if it is not JSON. Numbers that would not be written back as they stand become bare. */
export function parseExactJson(text: string): unknown {
  if (parseShallowJson(text) === undefined) return undefined;
  const keep = (token: string): string =>
    token.startsWith('"') || String(Number(token)) === token ? token : JSON.stringify(bare(token));
  return JSON.parse(text.replace(STRING_OR_NUMBER, keep));
}

export function hasBare(value: unknown): boolean {
  return JSON.stringify(value ?? null).includes(WRITTEN_MARK);
}

export function exactJson(value: unknown): string {
  return JSON.stringify(value).replace(STRING_OR_NUMBER, (token) =>
    token.startsWith(WRITTEN_MARK) ? token.slice(WRITTEN_MARK.length, -1) : token,
  );
}
