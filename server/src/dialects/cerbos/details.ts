// What a real result has besides its effects: outputs, validation errors and metadata. A recording
// keeps each action's share, and a replay joins the shares of the actions that are asked.
import { canonicalJson } from '#contracts/notation/json.js';
import { isRecord } from '#contracts/validation/mistakes.js';
import { fieldsOf, listIn } from '../loose-json.js';
import type { Values } from '../malformed.js';
import type { Result } from './results.js';

export function detailsOf(result: Result | undefined, action: string): Values | undefined {
  const details: Values = {};
  // Older servers do not say which action an output is for.
  const outputs = (listIn(result, 'outputs') ?? []).filter(
    (output) => isRecord(output) && (output.action ?? action) === action,
  );
  if (outputs.length > 0) details.outputs = outputs;
  if (listIn(result, 'validationErrors')?.length) {
    details.validationErrors = result?.validationErrors;
  }
  if (isRecord(result?.meta)) {
    const all = Object.entries(fieldsOf(result.meta.actions));
    const actions = Object.fromEntries(all.filter(([name]) => name === action));
    details.meta = { ...result.meta, actions };
  }
  return Object.keys(details).length > 0 ? details : undefined;
}

/** Lists are joined without repeats, and objects key by key. */
export function joinDetails(a: unknown, b: unknown): unknown {
  if (Array.isArray(a) && Array.isArray(b)) {
    const known = new Set(a.map(canonicalJson));
    return [...a, ...b.filter((item) => !known.has(canonicalJson(item)))];
  }
  if (!isRecord(a) || !isRecord(b)) return b ?? a;
  const [first, second] = [new Map(Object.entries(a)), new Map(Object.entries(b))];
  const keys = [...new Set([...first.keys(), ...second.keys()])];
  return Object.fromEntries(keys.map((key) => [key, joinDetails(first.get(key), second.get(key))]));
}
