// A default Laravel app trims every string of a request, and turns an empty one into null, before
// any controller sees it.
import type { Warning } from '#contracts/schemas/control.js';
import { quote } from '#contracts/text/printable.js';
import { formatPath, type Path } from '#contracts/validation/mistakes.js';

/** White space, and the invisible characters that Laravel counts with it. */
const BLANK = /[\s\0\u0085\u180e\u200b\u200e]/;

function isBlankAt(text: string, index: number): boolean {
  const code = text.charCodeAt(index);
  const isVisibleAscii = code > 0x20 && code < 0x7f;
  return !isVisibleAscii && BLANK.test(text.charAt(index));
}

/** By hand, since a pattern for trailing blanks takes quadratic time on a long run of inner ones. */
export function trimmed(text: string): string {
  let [start, end] = [0, text.length];
  while (start < end && isBlankAt(text, start)) start += 1;
  while (end > start && isBlankAt(text, end - 1)) end -= 1;
  return text.slice(start, end);
}

function rewritten(text: string): string | null {
  return trimmed(text) || null;
}

/** Rewrites the strings of a parsed body in place, at any depth. Keys stay as they are. */
export function trimStrings(container: object): void {
  for (const [key, value] of Object.entries(container)) {
    if (typeof value === 'string') Reflect.set(container, key, rewritten(value));
    else if (typeof value === 'object' && value !== null) trimStrings(value);
  }
}

function firstUntrimmed(value: unknown): { path: Path; text: string } | undefined {
  if (typeof value === 'string') {
    return rewritten(value) === value ? undefined : { path: [], text: value };
  }
  if (typeof value !== 'object' || value === null) return undefined;
  for (const key in value) {
    const found = firstUntrimmed(Reflect.get(value, key));
    if (found) return { ...found, path: [Array.isArray(value) ? Number(key) : key, ...found.path] };
  }
  return undefined;
}

/** Names the first string that `trimStrings` would change. */
export function untrimmedWarning(body: object): Warning | undefined {
  const found = firstUntrimmed(body);
  if (!found) return undefined;
  const { path, text } = found;
  const message = `${formatPath(path)} is ${quote(text)}, which production reads as ${quote(rewritten(text))}.`;
  return { kind: 'untrimmed-string', message };
}
