// JSON pointers, as in RFC 6901.
import { isRecord } from '../validation/mistakes.js';

export function keysOf(pointer: string): string[] {
  const [, ...keys] = pointer.split('/');
  return keys.map((key) => key.replaceAll('~1', '/').replaceAll('~0', '~'));
}

export function pointerTo(keys: string[]): string {
  return keys.map((key) => `/${key.replaceAll('~', '~0').replaceAll('/', '~1')}`).join('');
}

function isIndexOf(list: unknown, key: string): list is unknown[] {
  return Array.isArray(list) && /^(?:0|[1-9]\d*)$/.test(key) && Number(key) < list.length;
}

function childOf(value: unknown, key: string): unknown {
  if (isIndexOf(value, key)) return value[Number(key)];
  return isRecord(value) && Object.hasOwn(value, key) ? value[key] : undefined;
}

export function valueAt(root: unknown, keys: string[]): unknown {
  return keys.reduce(childOf, root);
}

/** A copy of `root` with `value` at the keys. Objects that are missing on the way are made. */
export function withValueAt(root: unknown, [key, ...rest]: string[], value: unknown): unknown {
  if (key === undefined) return value;
  const child = withValueAt(childOf(root, key), rest, value);
  if (isIndexOf(root, key))
    return root.map((item, index) => (index === Number(key) ? child : item));
  return { ...(isRecord(root) && root), [key]: child };
}
