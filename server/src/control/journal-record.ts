import type { JournalEntry, Warning } from '../../../contracts/src/schemas/control.js';
import type { Outcome } from '../../../contracts/src/schemas/faults.js';
import type { Verdict } from '../../../contracts/src/schemas/wire.js';
import { clip } from '../../../contracts/src/text.js';
import type { Facts } from '../faults/match.js';
import type { Answer } from '../http/answer.js';
import type { Call } from '../http/call.js';
import { LIMITS } from '../limits.js';
import { isTooDeep, parseJson } from '../notation/json.js';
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

function outcomeOf({ allowed, requires_step_up }: Partial<Verdict>): Outcome {
  if (allowed !== true) return 'denied';
  return requires_step_up ? 'step-up' : 'granted';
}

export function recordOf(call: Call, { verdict, note, body }: Answer): JournalRecord {
  const { request, route } = call;
  const isForm = route === 'token' || route === 'identity' || /^\w+=/.test(call.text);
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
    text: isForm ? redactForm(call.text) : call.text,
    truncated: false,
    query: call.query,
    outcome: verdict ? outcomeOf(verdict) : null,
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

/** Cuts a long request down to what the journal keeps of it. */
export function trim(record: JournalRecord): void {
  if (record.text.length <= LIMITS.journalBodyLength) return;
  record.text = clip(record.text, LIMITS.journalBodyLength);
  record.truncated = true;
  if (!record.query) return;
  const { context, ...names } = record.query;
  const clipped = Object.entries(names).map(([key, name]) => [key, name && clip(name, 512)]);
  record.query = { ...names, ...Object.fromEntries(clipped), context: {} };
}

function round(ms: number): number {
  return Math.round(ms * 100) / 100;
}

export function entryOf(record: JournalRecord): JournalEntry {
  const { method, path, headers, text, truncated, durationMs } = record;
  const body = text === '' ? null : ((isTooDeep(text) ? undefined : parseJson(text)) ?? text);
  return {
    id: record.id,
    time: new Date(record.time).toISOString(),
    route: record.route,
    request: { method, path, headers, body, truncated },
    query: record.query,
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
