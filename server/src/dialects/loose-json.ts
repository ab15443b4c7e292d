// Reads and changes JSON that may have any shape, such as a real PDP's answer.
import { isRecord } from '#contracts/validation/mistakes.js';
import type { Values } from './malformed.js';

/** Anything but an object has no fields. */
export function fieldsOf(value: unknown): Values {
  return isRecord(value) ? value : {};
}

/** The list under that key, itself and not a copy. */
export function listIn(value: unknown, key: string): unknown[] | undefined {
  const list = fieldsOf(value)[key];
  return Array.isArray(list) ? list : undefined;
}

/** A copy with `fields` laid over it. A field set to undefined is left out of the JSON. */
export function withFields(value: unknown, fields: object): Values {
  return { ...fieldsOf(value), ...fields };
}
