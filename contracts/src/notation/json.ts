import { DOCUMENT_LIMITS } from '../documents/limits.js';

/** Whether JSON text nests too deeply for code that walks it recursively. It does not validate. */
export function isTooDeep(json: string): boolean {
  let depth = 0;
  for (let i = 0; i < json.length; i += 1) {
    const code = json.charCodeAt(i);
    if (code === 0x22) {
      for (i += 1; i < json.length && json.charCodeAt(i) !== 0x22; i += 1) {
        if (json.charCodeAt(i) === 0x5c) i += 1;
      }
    } else if (code === 0x5b || code === 0x7b) {
      if ((depth += 1) > DOCUMENT_LIMITS.nesting) return true;
    } else if (code === 0x5d || code === 0x7d) {
      depth -= 1;
    }
  }
  return false;
}

/** The value of JSON text, or undefined if it is not JSON. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** As `parseJson`, and undefined too for text that nests beyond the limit. */
export function parseShallowJson(text: string): unknown {
  return isTooDeep(text) ? undefined : parseJson(text);
}

/** JSON with keys sorted at every depth, so that equal values give equal text. */
export function canonicalJson(value: unknown): string {
  if (typeof value !== 'object' || value === null) return JSON.stringify(value) ?? 'null';
  if (Array.isArray(value)) return `[${value.map(canonicalJson).join()}]`;
  const members = Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1));
  return `{${members.map(([key, item]) => `${JSON.stringify(key)}:${canonicalJson(item)}`).join()}}`;
}
