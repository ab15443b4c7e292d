// Writes a verdict as a result, and finds one in a real OPA's. An envelope is `{result}`.
import { valueAt } from '#contracts/notation/pointer.js';
import { isRecord } from '#contracts/validation/mistakes.js';
import { outcomeOf } from '../../engine/decide.js';
import type { Verdict } from '../../engine/types.js';
import type { Summary } from '../../wire/answer.js';
import type { ParsedAnswer } from '../dialect.js';
import { KeyedBatch } from '../keyed-batch.js';
import type { Values } from '../malformed.js';
import type { PdpRequest } from '../request.js';
import { isSame, type Shape } from './shapes.js';

export const BATCH = new KeyedBatch('responses');
const UNDEFINED_DOCUMENT = 'undefined_document';
const UNREAD_RESULT =
  'The result is no boolean, so no verdict fault can reach it. Say what a grant and a denial look like with the key opa.results, or point to the boolean with opa.result.';

export function resultIn(envelope: unknown): unknown {
  return valueAt(envelope, ['result']);
}

/** A recorded answer as it came, and otherwise the shape's grant or denial. */
export function envelopeOf(verdict: Verdict, { granted, denied }: Shape): Values {
  return verdict.whole ?? { result: outcomeOf(verdict) === 'granted' ? granted : denied };
}

/** Reads a real OPA's envelopes. A result is kept whole, unless a replay would write the same in the shape `own`. */
export function readEnvelopesBack(
  envelopes: unknown[],
  shapeFor: (result: unknown) => Shape,
  request: PdpRequest,
  own?: Shape,
): Summary {
  const verdicts: Summary['verdicts'] = [];
  const wholeVerdicts: Summary['wholeVerdicts'] = [];
  for (const [item, envelope] of envelopes.entries()) {
    // A failed item has no verdict.
    if (!isRecord(envelope) || envelope.code !== undefined) continue;
    const { result, warning } = envelope;
    const grants = shapeFor(result).grants(result);
    if (grants === undefined) request.warnOnce('unread-result', UNREAD_RESULT);
    else verdicts[item] = { outcome: grants ? 'granted' : 'denied', explanation: [] };
    const isAsOwn = own && !warning && isSame(result, grants ? own.granted : own.denied);
    if (!isAsOwn) wholeVerdicts[item] = JSON.parse(JSON.stringify({ result, warning })) as Values;
  }
  return { verdicts, wholeVerdicts };
}

/** A v0 answer as v1 would give it. v0 has the bare result, and a 404 for an undefined one. */
export function fromBare({ status, body }: ParsedAnswer): ParsedAnswer {
  const isUndefined = status === 404 && isRecord(body) && body.code === UNDEFINED_DOCUMENT;
  if (isUndefined) return { status: 200, body: {} };
  return { status, body: body === undefined ? undefined : { result: body } };
}

export function toBare({ body }: ParsedAnswer): ParsedAnswer {
  const result = resultIn(body);
  if (result !== undefined) return { status: 200, body: result };
  return { status: 404, body: { code: UNDEFINED_DOCUMENT, message: 'The document is undefined.' } };
}
