import { isRecord, isString } from '../json-shape.js';

function refuseLoss(this: Record<string, unknown>, key: string, value: unknown): unknown {
  const faithful =
    value === undefined
      ? !Array.isArray(this)
      : value === null
        ? // An invalid Date has turned into null by now.
          this[key] === null
        : isString(value) ||
          typeof value === 'boolean' ||
          Number.isFinite(value) ||
          Array.isArray(value) ||
          isRecord(value);
  if (!faithful) throw new Error(`JSON cannot carry the value of "${key}"`);
  return value;
}

/**
 * A copy of what `value` would be on the wire. Throws where JSON would throw or lose something,
 * since the PDP would then answer another question than the one that was asked.
 */
export function jsonCopy<T>(value: T): T {
  return JSON.parse(JSON.stringify(value, refuseLoss)) as T;
}
