// Writes a decision, and reads one back from a real PDP's answer.
import type { AuthzenDecision } from '#contracts/schemas/authzen.js';
import { isRecord } from '#contracts/validation/mistakes.js';
import type { Verdict } from '../../engine/types.js';
import type { StatedVerdict, Summary } from '../../wire/answer.js';
import { fieldsOf } from '../loose-json.js';

export function stepUpObligation(level: string): object {
  return { id: `step-up-${level}`, type: 'step-up', properties: { acr_value: level } };
}

/** Pending step-up is a "no", so that a client which knows nothing of step-up denies. */
export function pendingStepUp(level: string): AuthzenDecision {
  return {
    decision: false,
    context: { acr_values: level, obligations: [stepUpObligation(level)] },
  };
}

export function itemError(status: number, message: string): AuthzenDecision {
  return { decision: false, context: { error: { status, message } } };
}

export function toDecision({ allowed, requiredAal, whole }: Verdict): AuthzenDecision {
  if (whole) return { ...whole, decision: allowed && whole.decision === true };
  return allowed && requiredAal ? pendingStepUp(requiredAal) : { decision: allowed };
}

function asksForStepUp({ acr_values, obligations }: Record<string, unknown>): boolean {
  if (acr_values !== undefined) return true;
  if (!Array.isArray(obligations)) return false;
  return obligations.some((obligation) => isRecord(obligation) && obligation.type === 'step-up');
}

/** An item that failed has no verdict, although its `decision` is false. */
function readDecisionBack(value: unknown): StatedVerdict | undefined {
  if (!isRecord(value) || typeof value.decision !== 'boolean') return undefined;
  const context = fieldsOf(value.context);
  if (!value.decision && context.error !== undefined) return undefined;
  if (asksForStepUp(context)) return { outcome: 'step-up', explanation: [] };
  return { outcome: value.decision ? 'granted' : 'denied', explanation: [] };
}

export function readDecisionsBack(values: unknown[]): Summary {
  const verdicts = values.map(readDecisionBack);
  const wholeVerdicts = values.map((value, item) =>
    verdicts[item] && isRecord(value) && Object.keys(value).length > 1 ? value : undefined,
  );
  return { verdicts, wholeVerdicts };
}

/** A grant that holds only if the client does something first. Only a recording has such. */
export function hasObligations({ whole }: Verdict): boolean {
  const { obligations } = fieldsOf(whole?.context);
  return [obligations ?? []].flat().length > 0;
}
