import { isRecord } from '../json-shape.js';
import type { CheckBody } from './check-body.js';

/**
 * Equal bodies give equal text. The body's own fields always come in one order, and the keys of
 * the objects in them are sorted at every depth.
 */
export function keyOf(body: CheckBody): string {
  return JSON.stringify(Object.values(body), (_key, value: unknown) =>
    isRecord(value)
      ? Object.fromEntries(
          Object.keys(value)
            .sort()
            .map((key) => [key, value[key]]),
        )
      : value,
  );
}
