import type { JournalEntry } from '#contracts/schemas/control.js';
import { LatencyHistory } from './latency-history.js';

/** More than the journal holds, so that loading the journal again counts no request twice. */
export const KEPT_REQUESTS = 2000;

/** The latest requests of one run, merged from the journal and the event stream. */
export class RequestLog {
  readonly latency = new LatencyHistory();
  readonly #byId = new Map<number, JournalEntry>();
  #newestFirst: JournalEntry[] | undefined;

  add(entries: JournalEntry[]): void {
    for (const entry of entries) {
      // The two sources overlap, and an entry that has ended never changes again.
      if (this.#byId.get(entry.id)?.pending === false) continue;
      this.#byId.set(entry.id, entry);
      this.#newestFirst = undefined;
      const { time, durationMs } = entry;
      if (durationMs !== null) this.latency.add(Date.parse(time) + durationMs, durationMs);
    }
    if (this.#byId.size > 2 * KEPT_REQUESTS) this.newestFirst();
  }

  /** The same array until something changes. */
  newestFirst(): JournalEntry[] {
    if (this.#newestFirst) return this.#newestFirst;
    const sorted = [...this.#byId.values()].sort((a, b) => b.id - a.id);
    for (const { id } of sorted.splice(KEPT_REQUESTS)) this.#byId.delete(id);
    return (this.#newestFirst = sorted);
  }

  /** What is known of the request by now. */
  latest(entry: JournalEntry): JournalEntry {
    return this.#byId.get(entry.id) ?? entry;
  }

  pendingIds(): number[] {
    return this.newestFirst().flatMap(({ id, pending }) => (pending ? id : []));
  }

  isPending(id: number): boolean {
    return this.#byId.get(id)?.pending === true;
  }

  forget(ids: number[]): void {
    for (const id of ids) this.#byId.delete(id);
    this.#newestFirst = undefined;
  }
}
