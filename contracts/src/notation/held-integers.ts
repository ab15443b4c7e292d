// JavaScript rounds an integer beyond 2^53, and a rounded id names another record. In a PDP's answer
// and in a recording, such an integer is held as a text like "bigint:1790345678901234567".
// Unlike a bare text, it can be read in a file, and can turn back into nothing but digits.
import { STRING_OR_NUMBER } from './exact-numbers.js';
import { parseShallowJson } from './json.js';

const HELD = /^"bigint:(-?[1-9]\d{15,})"$/;

function hold(token: string): string {
  const isLong = /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token));
  return isLong ? `"bigint:${token}"` : token;
}

/** Undefined if it is not JSON. */
export function parseHoldingIntegers(json: string): unknown {
  const value = parseShallowJson(json);
  const mayHaveSome = value !== undefined && /\d{16}/.test(json);
  return mayHaveSome ? JSON.parse(json.replace(STRING_OR_NUMBER, hold)) : value;
}

/** The same JSON text, with each held integer as a number again. */
export function releaseIntegers(json: string): string {
  if (!json.includes('"bigint:')) return json;
  return json.replace(STRING_OR_NUMBER, (token, at: number) => {
    const isKey = json[at + token.length] === ':';
    return isKey ? token : token.replace(HELD, '$1');
  });
}
