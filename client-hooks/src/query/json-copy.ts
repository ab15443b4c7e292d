import { isRecord, isString } from '../json-shape.js';
import { plainCopy } from './getters.js';

/** @param original The value as it was before its `toJSON`. */
function isFaithful(value: unknown, original: unknown, isInList: boolean): boolean {
  // JSON leaves it out of an object, but writes null in a list.
  if (value === undefined) return !isInList;
  // An invalid Date has turned into null by now.
  if (value === null) return original === null;
  return (
    isString(value) ||
    typeof value === 'boolean' ||
    Number.isFinite(value) ||
    Array.isArray(value) ||
    isRecord(value)
  );
}

/**
 * A copy of what `root` would be on the wire. Throws where JSON would throw or lose something,
 * since the PDP would then answer another question than the one that was asked.
 *
 * @param withGetters Take getters and inherited values too, at every depth.
 */
export function jsonCopy<T>(root: T, withGetters = false): T {
  function replace(this: Record<string, unknown>, key: string, value: unknown): unknown {
    if (!isFaithful(value, this[key], Array.isArray(this))) {
      throw new Error(`JSON cannot carry the value of "${key}"`);
    }
    return withGetters && isRecord(value) ? plainCopy(value) : value;
  }
  return JSON.parse(JSON.stringify(root, replace)) as T;
}
