import { parseJson } from './json.js';

/** A subject or an object. */
export interface Reference {
  type: string;
  id: string;
}

/** Splits `type:id` at the first colon. Text without one is the id of a user. */
export function parseReference(text: string): Reference {
  const colon = text.indexOf(':');
  if (colon < 0) return { type: 'user', id: text };
  return { type: text.slice(0, colon), id: text.slice(colon + 1) };
}

export function formatReference({ type, id }: Reference): string {
  return `${type}:${id}`;
}

/**
 * What indexes file a reference under: its text, as a policy writes it. A request can also give a
 * type with a colon in it, and `{type: "doc:a", id: "b"}` is not `doc:a:b`. That gets a key with no
 * colon at all, which no policy can write.
 */
export function keyOf(reference: Reference): string {
  if (!reference.type.includes(':')) return formatReference(reference);
  return JSON.stringify([reference.type, reference.id]).replaceAll(':', '\\u003a');
}

export function fromKey(key: string): Reference {
  if (key.includes(':')) return parseReference(key);
  const [type, id] = JSON.parse(key) as [string, string];
  return { type, id };
}

/** A query's resource, which is a key or else, in Laravel IAM, may be an id with no type. */
export function readResource(text: string): Reference | { id: string } {
  if (text.includes(':')) return parseReference(text);
  const parts = text.startsWith('["') ? parseJson(text) : undefined;
  const [type, id]: unknown[] = Array.isArray(parts) ? parts : [];
  const isKey = typeof type === 'string' && typeof id === 'string' && keyOf({ type, id }) === text;
  return isKey ? { type, id } : { id: text };
}
