// Paging through a search. A token holds all that the next page needs, so any replica can serve it.
import { LIMITS } from '../../limits/limits.js';
import { canonicalJson } from '#contracts/notation/json.js';
import { Malformed, refuseField } from '../malformed.js';
import { readOptional } from './read-parts.js';

/** The fault broken-next-page hands this out, and it always meets that error. */
export const BROKEN_TOKEN = 'broken-next-page';
export const BROKEN_PAGE = {
  status: 500,
  message: 'The emulator injected the fault broken-next-page.',
};

export interface Page {
  /** The index of the first candidate to look at. */
  from: number;
  /** The most results to give. */
  size: number;
  /** The token of the page that starts at that candidate. */
  tokenAt(from: number): string;
}

/** FNV-1a. It only has to notice a client's mistake, as every result is evaluated anyway. */
function checksum(search: unknown): string {
  const text = canonicalJson(search);
  let hash = 0x811c9dc5;
  for (let i = 0; i < text.length; i += 1) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  return (hash >>> 0).toString(36);
}

function readLimit(limit: unknown): number | undefined {
  if (limit === undefined || limit === null) return undefined;
  const most = LIMITS.authzenPageResults;
  if (typeof limit === 'number' && Number.isInteger(limit) && limit >= 0 && limit <= most) {
    return limit;
  }
  return refuseField('page.limit', `a whole number from 0 to ${most}, which is the limit`, limit);
}

/** `search` is all of the request that must stay the same from page to page. */
export function readPage(given: unknown, search: unknown): Page {
  const page = readOptional('page', given);

  const limit = readLimit(page?.limit);

  const token = page?.token ?? '';
  if (typeof token !== 'string') return refuseField('page.token', 'a string', token);

  const tokenFor = (carried: number) => (from: number) => `${from}-${carried}-${checksum(search)}`;
  if (token === '') {
    const size = limit ?? LIMITS.authzenPageResults;
    return { from: 0, size, tokenAt: tokenFor(size) };
  }
  const [, from, digits, sum] = /^(\d{1,9})-(\d{1,9})-(\w+)$/.exec(token) ?? [];
  const carried = Number(digits);
  if (digits === undefined || carried > LIMITS.authzenPageResults) {
    throw new Malformed('page.token is not one that this PDP gave.');
  }
  if (sum !== checksum(search) || (limit ?? carried) !== carried) {
    throw new Malformed('page.token belongs to another search. Repeat the first request with it.');
  }
  // After a first page of no results, a limit of 0 would never get to the end.
  const size = carried || LIMITS.authzenPageResults;
  return { from: Number(from), size, tokenAt: tokenFor(carried) };
}
