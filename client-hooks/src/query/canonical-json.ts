import { isRecord } from '../json-shape.js';

/** JSON with keys sorted at every depth, so that equal values give equal text. */
export function canonicalJson(root: unknown): string {
  return JSON.stringify(root, (_key, value: unknown) =>
    isRecord(value)
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
      : value,
  );
}
