// Writes a verdict as a result, and finds one in a real OPA's. An envelope is `{result}`.
import type { OpaMapping } from '#contracts/schemas/opa.js';
import { isRecord } from '#contracts/validation/mistakes.js';
import type { StatedVerdict } from '../../wire/answer.js';
import type { ParsedAnswer } from '../dialect.js';
import { KeyedBatch } from '../keyed-batch.js';
import { keysOf, valueAt, withValueAt } from './pointer.js';
import type { Setting } from './read-input.js';

export const BATCH = new KeyedBatch('responses');
const UNDEFINED_DOCUMENT = 'undefined_document';

export function resultOf({ outcome }: StatedVerdict, { result }: OpaMapping): unknown {
  const isGranted = outcome === 'granted';
  return result === undefined ? isGranted : withValueAt({}, keysOf(result), isGranted);
}

/** Where an envelope has its boolean. Unless the policy says, an object's is the customary `allow`. */
export function verdictKeysIn(envelope: unknown, { result }: OpaMapping): string[] {
  if (result !== undefined) return ['result', ...keysOf(result)];
  const customary = ['result', 'allow'];
  return typeof valueAt(envelope, customary) === 'boolean' ? customary : ['result'];
}

/** An undefined rule is how a policy with no default says no. A failed item has no verdict. */
export function readVerdictBack(envelope: unknown, setting: Setting): StatedVerdict | undefined {
  if (!isRecord(envelope) || envelope.code !== undefined) return undefined;
  const verdict = valueAt(envelope, verdictKeysIn(envelope, setting.mapping));
  if (verdict === undefined || typeof verdict === 'boolean') {
    return { outcome: verdict ? 'granted' : 'denied', explanation: [] };
  }
  const message =
    'The result is no boolean, so no verdict fault can reach it. Point to the boolean in it with the policy key opa.result.';
  setting.request.warnOnce('unread-result', message);
  return undefined;
}

/** A v0 answer as v1 would give it. v0 has the bare result, and a 404 for an undefined one. */
export function fromBare({ status, body }: ParsedAnswer): ParsedAnswer {
  const isUndefined = status === 404 && isRecord(body) && body.code === UNDEFINED_DOCUMENT;
  if (isUndefined) return { status: 200, body: {} };
  return { status, body: body === undefined ? undefined : { result: body } };
}

export function toBare({ body }: ParsedAnswer): ParsedAnswer {
  const result = valueAt(body, ['result']);
  if (result !== undefined) return { status: 200, body: result };
  return { status: 404, body: { code: UNDEFINED_DOCUMENT, message: 'The document is undefined.' } };
}
