// Why a grant, a rule or a tuple does not apply.
import { clip } from '#contracts/text/printable.js';

/** How many grants, and how many rules, a denial gives the reason for. */
export const MOST_MISSES = 5;

/** It is put into words only if someone is to read it. */
export type Reason = () => string;

export function wrongScope(field: string, only = '', asked = 'none'): Reason {
  return () => `it is for ${field} ${clip(only)}, and the query has ${clip(asked)}`;
}
