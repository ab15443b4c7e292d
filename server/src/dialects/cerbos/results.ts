// Finds an item, which is one action of one resource, in the emulator's answer or a real Cerbos's.
import { isRecord } from '#contracts/validation/mistakes.js';
import type { Outcome } from '#contracts/schemas/faults.js';
import type { StatedVerdict } from '../../wire/answer.js';
import type { ParsedAnswer } from '../dialect.js';
import { listIn } from '../loose-json.js';
import type { Values } from '../malformed.js';
import type { Entry } from './read-request.js';

export const ALLOW = 'EFFECT_ALLOW';
export const DENY = 'EFFECT_DENY';

export interface Place {
  /** All of the request's resources, and the index of this item's. */
  entries: Entry[];
  index: number;
  action: string;
}

export interface Result extends Values {
  resource: Values;
  actions: Values;
}

export function isResult(value: unknown): value is Result {
  return isRecord(value) && isRecord(value.resource) && isRecord(value.actions);
}

export function resultsIn({ body }: ParsedAnswer): unknown[] {
  return listIn(body, 'results') ?? [];
}

/** Results come in the request's order, but one counts only for the resource that it names. */
export function resultAt(parsed: ParsedAnswer, { entries, index }: Place): Result | undefined {
  const entry = entries[index];
  const isAsked = (result: unknown): result is Result =>
    isResult(result) &&
    result.resource.kind === entry?.kind &&
    result.resource.id === entry?.resource.id;
  const results = resultsIn(parsed);
  const inOrder = results[index];
  return isAsked(inOrder) ? inOrder : results.find(isAsked);
}

/** Protobuf's JSON may give an enum by its number. */
const OUTCOMES = new Map<unknown, Outcome>([
  [ALLOW, 'granted'],
  [1, 'granted'],
  [DENY, 'denied'],
  [2, 'denied'],
]);

export function readVerdictBack(parsed: ParsedAnswer, place: Place): StatedVerdict | undefined {
  const outcome = OUTCOMES.get(resultAt(parsed, place)?.actions[place.action]);
  return outcome && { outcome, explanation: [] };
}
