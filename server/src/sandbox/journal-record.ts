// What the journal keeps of a request. Every request makes a record, and few are ever read, so a
// record is cheap to make and becomes an entry (journal-entry.ts) only for a reader.
import type { JournalEntry, Warning } from '#contracts/schemas/control.js';
import type { DialectName } from '#contracts/schemas/dialects.js';
import type { Facts, RequestFacts } from '../faults/match.js';

/** One query of a request, and what became of it. */
export interface RecordedItem extends Facts {
  explanation: string[];
  listed?: number | undefined;
  fault: string | null;
  /** The query's context and properties as JSON, once `compact` has taken them out of it. */
  valuesText?: string | undefined;
}

export interface JournalRecord extends RecordedItem, RequestFacts<RecordedItem> {
  /** 0 until the journal has it. */
  id: number;
  time: number;
  dialect: DialectName;
  method: string;
  path: string;
  headers: Record<string, string>;
  /** The request's body. */
  text: string;
  truncated: boolean;
  verdict: JournalEntry['verdict'];
  /** The status that went on the wire, if one has. */
  status: number | null;
  latencyMs: number;
  /** Null while the request is pending. */
  durationMs: number | null;
  clientLeft: boolean;
  warnings: Warning[];
  note: string | null;
  /** About how many bytes it takes, kept or read. */
  size: number;
}
