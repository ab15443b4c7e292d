import type { Stats } from '#contracts/schemas/control.js';
import { itemsOf } from '../faults/match.js';
import type { JournalRecord, RecordedItem } from './journal-record.js';

/** Running counts of requests. Faults, warning kinds and statuses are a fixed set, so it stays small. */
export class Tally {
  requests = 0;
  refused = 0;
  readonly refusals: Record<string, number> = {};
  abandoned = 0;
  readonly outcomes: Stats['outcomes'] = { granted: 0, denied: 0, 'step-up': 0 };
  readonly faults: Record<string, number> = {};
  readonly warnings: Record<string, number> = {};
  /** A request that ends after the journal was cleared is not among these, and so is not counted. */
  readonly #unfinished = new WeakSet<JournalRecord>();

  count(record: JournalRecord): void {
    const { fault, warnings } = record;
    this.requests += 1;
    for (const { outcome } of itemsOf<RecordedItem>(record)) {
      if (outcome) this.outcomes[outcome] += 1;
    }
    if (fault) this.faults[fault] = (this.faults[fault] ?? 0) + 1;
    for (const { kind } of warnings) this.warnings[kind] = (this.warnings[kind] ?? 0) + 1;
    if (record.durationMs === null) this.#unfinished.add(record);
    else this.#countEnding(record);
  }

  /** For a request that was still pending when it was counted. */
  end(record: JournalRecord): void {
    if (this.#unfinished.delete(record)) this.#countEnding(record);
  }

  #countEnding({ status, clientLeft }: JournalRecord): void {
    if (clientLeft) this.abandoned += 1;
    if (status === null || status < 400) return;
    this.refused += 1;
    this.refusals[status] = (this.refusals[status] ?? 0) + 1;
  }
}

export function percentiles(durations: number[]): Stats['latencyMs'] {
  const sorted = Float64Array.from(durations).sort();
  const at = (share: number): number =>
    Math.round((sorted[Math.ceil(share * sorted.length) - 1] ?? 0) * 100) / 100;
  return { p50: at(0.5), p90: at(0.9), p95: at(0.95), p99: at(0.99), max: at(1) };
}
