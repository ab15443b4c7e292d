// JavaScript rounds an integer beyond 2^53, and a rounded id names another record. In a PDP's answer
// and in a recording, such an integer is held as a text like "bigint:1790345678901234567".
// A real text of that form gets one more colon, and so stays a text.
import { STRING_OR_NUMBER } from './exact-numbers.js';
import { parseShallowJson } from './json.js';

const HELD = /^"bigint:(:*)(-?[1-9]\d{15,})"$/;

function hold(token: string): string {
  if (token.startsWith('"'))
    return JSON.stringify(JSON.parse(token)).replace(HELD, '"bigint::$1$2"');
  const isLong = /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token));
  return isLong ? `"bigint:${token}"` : token;
}

function release(token: string, at: number, json: string): string {
  const [, colons, digits] = HELD.exec(token) ?? [];
  if (colons) return `"bigint${colons}${digits}"`;
  const isKey = json[at + token.length] === ':';
  return digits && !isKey ? digits : token;
}

/** Undefined if it is not JSON. */
export function parseHoldingIntegers(json: string): unknown {
  const value = parseShallowJson(json);
  const mayHaveSome = value !== undefined && /\d{16}/.test(json);
  return mayHaveSome ? JSON.parse(json.replace(STRING_OR_NUMBER, hold)) : value;
}

/** The same JSON text, with each held integer as a number again. */
export function releaseIntegers(json: string): string {
  return json.includes('"bigint:') ? json.replace(STRING_OR_NUMBER, release) : json;
}
