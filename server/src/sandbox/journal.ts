import { randomUUID } from 'node:crypto';
import { LIMITS } from '../limits/limits.js';
import { compact } from './compact-record.js';
import type { JournalRecord } from './journal-record.js';
import { Tally } from './tally.js';

/** Hears of each request on arrival, and of one that was pending then once more when it ends. */
export type JournalListener = (record: JournalRecord, isNew: boolean) => void;

/** The latest requests of one sandbox, bounded in number and in bytes. */
export class Journal {
  /** Names the stretch of time that the records and counts cover. */
  run = randomUUID();
  tally = new Tally();
  readonly listeners = new Set<JournalListener>();
  #records: JournalRecord[] = [];
  #bytes = 0;
  #lastId = 0;

  /** Oldest first. */
  get records(): readonly JournalRecord[] {
    return this.#records;
  }

  get dropped(): number {
    return this.tally.requests - this.#records.length;
  }

  /** The last `most` that pass and whose id is over `since`, oldest first. */
  latest(most: number, passes: (record: JournalRecord) => boolean, since = 0): JournalRecord[] {
    const found: JournalRecord[] = [];
    for (let index = this.#records.length - 1; found.length < most; index -= 1) {
      const record = this.#records[index];
      if (!record || record.id <= since) break;
      if (passes(record)) found.push(record);
    }
    return found.reverse();
  }

  add(record: JournalRecord): void {
    compact(record);
    record.id = this.#lastId += 1;
    this.tally.count(record);
    this.#records.push(record);
    this.#bytes += record.size;
    while (this.#records.length > LIMITS.journalEntries || this.#bytes > LIMITS.journalBytes) {
      this.#bytes -= this.#records.shift()?.size ?? 0;
    }
    for (const listener of this.listeners) listener(record, true);
  }

  end(record: JournalRecord): void {
    this.tally.end(record);
    for (const listener of this.listeners) listener(record, false);
  }

  clear(): void {
    this.run = randomUUID();
    this.tally = new Tally();
    this.#records = [];
    this.#bytes = 0;
  }
}
