import type { JournalEntry, Warning } from '#contracts/schemas/control.js';
import type { Outcome } from '#contracts/schemas/faults.js';
import type { Verdict } from '#contracts/schemas/laravel.js';
import { clip } from '#contracts/text/printable.js';
import { isRecord } from '#contracts/validation/mistakes.js';
import type { Facts } from '../faults/match.js';
import type { Answer } from '../wire/answer.js';
import type { Call } from '../http/call.js';
import { LIMITS } from '../limits/limits.js';
import { parseShallowJson } from '../notation/json.js';
import { redactForm, redactHeaders, redactUrl } from './redaction.js';

/** A journal entry as it is kept: cheap to make, and dressed up only when someone reads it. */
export interface JournalRecord extends Facts {
  /** 0 until the journal has it. */
  id: number;
  time: number;
  method: string;
  path: string;
  headers: Record<string, string>;
  text: string;
  truncated: boolean;
  verdict: Partial<Verdict> | null;
  status: number | null;
  fault: string | null;
  latencyMs: number;
  /** Null while the request is pending. */
  durationMs: number | null;
  clientLeft: boolean;
  warnings: Warning[];
  note: string | null;
  /** About how many bytes its entry takes. */
  size: number;
}

/** An OAuth request, also one sent to the wrong path, or any other form. */
function mayHoldSecrets({ route, request, headers, text, isJson }: Call): boolean {
  if (route === 'token' || route === 'identity') return true;
  if (route === null && /oauth|token/.test(request.url)) return true;
  if (isJson || text.startsWith('{')) return false;
  return /form/i.test(headers['content-type'] ?? '') || /^[\w-]+=/.test(text);
}

function outcomeOnWire({ allowed, requires_step_up }: Partial<Verdict>): Outcome {
  if (allowed !== true) return 'denied';
  return requires_step_up ? 'step-up' : 'granted';
}

export function recordOf(call: Call, { verdict, note, body }: Answer): JournalRecord {
  const { request, route } = call;
  let headerBytes = request.url.length;
  for (const part of request.raw.rawHeaders) headerBytes += part.length;
  const kept = Math.min(
    Buffer.isBuffer(request.body) ? request.body.length : 0,
    LIMITS.journalBodyLength * 3,
  );
  return {
    id: 0,
    time: Date.now(),
    route,
    method: request.method,
    path: redactUrl(request.originalUrl),
    headers: redactHeaders(call.headers),
    text: mayHoldSecrets(call) ? redactForm(call.text) : call.text,
    truncated: false,
    query: call.query,
    variant: call.variant,
    outcome: verdict ? outcomeOnWire(verdict) : null,
    verdict: verdict && body.length <= LIMITS.journalBodyLength ? verdict : null,
    status: null,
    fault: null,
    latencyMs: 0,
    durationMs: null,
    clientLeft: false,
    warnings: call.warnings,
    note: note === undefined ? null : clip(note, 500),
    // The body is there twice: as it was sent, and as it was read.
    size: 1024 + headerBytes + 2 * kept + Math.min(body.length, LIMITS.journalBodyLength),
  };
}

// Parsed, JSON can take twenty times the memory of its text.
const LONGEST_PARSED = 1024;

/** Cuts a request down to what the journal keeps of it. */
export function trim(record: JournalRecord): void {
  const { text, query } = record;
  record.variant = undefined;
  if (text.length <= LONGEST_PARSED) return;
  record.truncated = text.length > LIMITS.journalBodyLength;
  record.text = clip(text, LIMITS.journalBodyLength);
  if (!query) return;
  const { context, ...names } = query;
  const longest = record.truncated ? 512 : Infinity;
  const clipped = Object.entries(names).map(([key, name]) => [key, name && clip(name, longest)]);
  const isShort = JSON.stringify(context).length <= LONGEST_PARSED;
  record.query = { ...names, ...Object.fromEntries(clipped), context: isShort ? context : {} };
}

function round(ms: number): number {
  return Math.round(ms * 100) / 100;
}

export function entryOf(record: JournalRecord): JournalEntry {
  const { route, query, method, path, headers, text, truncated, durationMs } = record;
  const body = text === '' ? null : (parseShallowJson(text) ?? text);
  return {
    id: record.id,
    time: new Date(record.time).toISOString(),
    route,
    request: { method, path, headers, body, truncated },
    // A long context is not kept beside the text that it came from.
    query:
      query && route === 'check' && isRecord(body) && isRecord(body.context)
        ? { ...query, context: body.context }
        : query,
    outcome: record.outcome,
    verdict: record.verdict,
    status: record.status,
    fault: record.fault,
    latencyMs: round(record.latencyMs),
    durationMs: durationMs === null ? null : round(durationMs),
    pending: durationMs === null,
    clientLeft: record.clientLeft,
    warnings: record.warnings,
    note: record.note,
  };
}
