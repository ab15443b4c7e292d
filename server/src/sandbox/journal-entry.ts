// Turns what the journal keeps into what its readers get.
import type { JournalEntry, JournalItem, JournalQuery } from '#contracts/schemas/control.js';
import { itemsOf } from '../faults/match.js';
import { parseShallowJson } from '#contracts/notation/json.js';
import type { JournalRecord, RecordedItem } from './journal-record.js';

function round(ms: number): number {
  return Math.round(ms * 100) / 100;
}

function readItem(item: RecordedItem): JournalItem[] {
  const { query, valuesText, outcome, explanation, listed, fault } = item;
  if (!query) return [];
  const values: Partial<JournalQuery> = valuesText ? JSON.parse(valuesText) : {};
  return [{ query: { ...query, ...values }, outcome, explanation, listed, fault }];
}

export function entryOf(record: JournalRecord): JournalEntry {
  const { method, path, headers, text, truncated, durationMs } = record;
  const body = text === '' ? null : (parseShallowJson(text) ?? text);
  const items = itemsOf<RecordedItem>(record).flatMap(readItem);
  return {
    id: record.id,
    time: new Date(record.time).toISOString(),
    dialect: record.dialect,
    ...(record.wire && { wire: record.wire }),
    route: record.route,
    request: { method, path, headers, body, truncated },
    batch: record.batch !== undefined,
    items,
    ...(record.write && { write: record.write }),
    query: items[0]?.query ?? null,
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
