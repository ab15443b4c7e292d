import { InputError } from '../errors/input-error.js';
import { quote } from '../text/printable.js';

const INSTANT =
  /^(\d{4}-\d\d-\d\d)(?:[Tt ](\d\d:\d\d)(:\d\d(?:\.\d{1,9})?)? ?(?:[Zz]|UTC|([+-]\d\d)(?::?(\d\d))?)?)?$/;

/** Milliseconds since 1970 from an ISO 8601 date. Without a zone it is UTC. */
export function parseInstant(text: string): number {
  const [, day, time = '00:00', seconds = ':00', hours = '+00', minutes = '00'] =
    INSTANT.exec(text) ?? [];
  const ms = Date.parse(`${day}T${time}${seconds}${hours}:${minutes}`);
  // Date.parse rolls 30 February over into March.
  if (!day || Number.isNaN(ms) || new Date(day).getUTCDate() !== Number(day.slice(-2))) {
    const expected = 'a date such as 2026-01-31 or 2026-01-31T09:00:00Z';
    throw new InputError(`expected ${expected}, got ${quote(text)}.`);
  }
  return ms;
}
