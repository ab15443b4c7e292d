// Writes a verdict in production's shape, and reads one back from a real PDP's answer.
import { Check } from '@sinclair/typebox/value';
import type { Outcome } from '#contracts/schemas/faults.js';
import { Verdict as WireVerdict } from '#contracts/schemas/laravel.js';
import { isRecord } from '#contracts/validation/mistakes.js';
import type { Verdict } from '../../engine/types.js';
import type { StatedVerdict, Summary } from '../../wire/answer.js';
import type { ParsedAnswer } from '../dialect.js';
import { nextUlid } from '../ulid.js';

export function newId(prefix: string): string {
  return `${prefix}_${nextUlid()}`;
}

export function toWire(verdict: Verdict): WireVerdict {
  return {
    allowed: verdict.allowed,
    decision_id: newId('dec'),
    policy_version: verdict.policyVersion,
    requires_step_up: verdict.requiredAal !== null,
    required_aal: verdict.requiredAal,
    matched: verdict.matched,
    failed_conditions: [],
    explanation: verdict.explanation,
  };
}

function outcomeOnWire(verdict: { allowed?: unknown; requires_step_up?: unknown }): Outcome {
  if (verdict.allowed !== true) return 'denied';
  return verdict.requires_step_up ? 'step-up' : 'granted';
}

export function stated(written: Partial<WireVerdict>): StatedVerdict {
  return { outcome: outcomeOnWire(written), explanation: written.explanation ?? [], written };
}

/** A delegated verdict has no `data` envelope. */
export function unwrap(body: unknown): unknown {
  return isRecord(body) && 'data' in body ? body.data : body;
}

/** The journal promises its readers the types of a verdict's fields, which an upstream does not. */
function withoutMistypedFields(verdict: Record<string, unknown>): Partial<WireVerdict> {
  const kept = { ...verdict };
  for (const [field, schema] of Object.entries(WireVerdict.properties)) {
    if (!Check(schema, kept[field])) Reflect.deleteProperty(kept, field);
  }
  return kept;
}

export function readVerdictBack({ status, body }: ParsedAnswer): Summary {
  const verdict = unwrap(body);
  if (status !== 200 || !isRecord(verdict) || typeof verdict.allowed !== 'boolean') return {};
  const outcome = outcomeOnWire(verdict);
  return { verdicts: [{ ...stated(withoutMistypedFields(verdict)), outcome }] };
}

export function readListBack({ body }: ParsedAnswer): Summary {
  const data = unwrap(body);
  const list = isRecord(data) ? (data.resources ?? data.subjects) : undefined;
  return Array.isArray(list) ? { listed: list.length } : {};
}
