import { json } from '../wire/answer.js';
import type { DialectRoute } from './dialect.js';

/** A route that anyone may call, and that always gives the same answer. */
export function healthRoute(path: string, body: object): DialectRoute {
  const reading = { queries: [], answer: () => json(200, body) };
  return { method: 'GET', path, kind: 'health', isPublic: true, read: () => reading };
}
