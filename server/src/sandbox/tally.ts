import type { Stats } from '#contracts/schemas/control.js';
import { itemsOf } from '../faults/match.js';
import type { JournalRecord, RecordedItem } from './journal-record.js';

/** Running counts of requests. Fault names and warning kinds are a fixed set, so it stays small. */
export class Tally {
  requests = 0;
  readonly outcomes: Stats['outcomes'] = { granted: 0, denied: 0, 'step-up': 0 };
  readonly faults: Record<string, number> = {};
  readonly warnings: Record<string, number> = {};

  count(record: JournalRecord): void {
    const { fault, warnings } = record;
    this.requests += 1;
    for (const { outcome } of itemsOf<RecordedItem>(record)) {
      if (outcome) this.outcomes[outcome] += 1;
    }
    if (fault) this.faults[fault] = (this.faults[fault] ?? 0) + 1;
    for (const { kind } of warnings) this.warnings[kind] = (this.warnings[kind] ?? 0) + 1;
  }
}

export function percentiles(durations: number[]): Stats['latencyMs'] {
  const sorted = Float64Array.from(durations).sort();
  const at = (share: number): number =>
    Math.round((sorted[Math.ceil(share * sorted.length) - 1] ?? 0) * 100) / 100;
  return { p50: at(0.5), p90: at(0.9), p95: at(0.95), p99: at(0.99), max: at(1) };
}
