import { keyOf } from '../query/key-of.js';
import type { PreparedQuery } from '../query/prepare-query.js';
import type { WatchSettings } from './settings.js';

/** All that a watch is made from. */
export type WatchInput = readonly [settings: WatchSettings, query: PreparedQuery];

/** Only `aal1`, `aal2` and so on have an order that we know. */
function isNoLower(before: string, after: string): boolean {
  return /^aal\d aal\d$/.test(`${before} ${after}`) && after >= before;
}

/** Whether a grant for the earlier input may stay on show: nothing changed but a level that rose. */
export function keepsGrant([was, earlier]: WatchInput, [now, query]: WatchInput): boolean {
  if (!now.keepGrantsOnStepUp || earlier.error || query.error) return false;
  const level = query.body.current_aal;
  return (
    now.client === was.client &&
    now.maxAgeMs === was.maxAgeMs &&
    isNoLower(earlier.body.current_aal, level) &&
    keyOf({ ...earlier.body, current_aal: level }) === query.key
  );
}
