import { readQuery } from '../src/dialects/laravel/read-query.js';
import { copiedDocument } from '#contracts/documents/document.js';
import { decide } from '../src/engine/decide.js';
import { loadPolicy } from '../src/policy/load-policy.js';
import { TupleStore } from '../src/policy/tuple-store.js';

export const NOW = Date.UTC(2030, 0, 1);

export function rulesOf(policy) {
  return { policy, tuples: new TupleStore(policy.tuples), forcedStepUp: [] };
}

/** The engine's verdict on a request body, by default user:ada asking for `p`. */
export function verdictOf(written, body = {}, now = NOW) {
  const query = readQuery({ subject: { id: 'ada' }, permission: 'p', ...body });
  return decide(rulesOf(loadPolicy(copiedDocument(written))), query, now);
}
