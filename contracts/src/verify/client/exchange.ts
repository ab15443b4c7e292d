// One question to a client, its answer, and what the emulator saw meanwhile.
import type { JournalEntry, JournalItem, JournalQuery } from '../../schemas/control.js';
import { DEFAULT_DIALECT, type DialectName } from '../../schemas/dialects.js';
import { type Evidence, CaseFailure } from '../runner/case.js';
import type { ClientDialect } from './client-dialects.js';
import type { Answer } from './driver.js';

/** A failure that bad luck can explain, such as a pooled connection that had closed. */
export class RetriableFailure extends CaseFailure {}

type Item = Pick<JournalItem, 'outcome' | 'fault'> & { query: JournalQuery | null };

/** The queries of a request. An emulator from before batches has no `items`, and a refused request has none. */
export function itemsOf(entry: JournalEntry): Item[] {
  return entry.items?.length ? entry.items : [entry];
}

/** An emulator from before dialects names none. */
export function dialectOf(entry: JournalEntry): DialectName {
  return entry.dialect ?? DEFAULT_DIALECT;
}

export interface Observation {
  dialect: ClientDialect;
  /** Every request that reached the sandbox meanwhile. */
  requests: JournalEntry[];
  /** The answer took so long that the client may have timed out. */
  wasSlow: boolean;
  /** How many questions were open together, this one included. */
  questions: number;
  /** What was asked, sent and served. */
  evidence: Evidence;
  /** What the driver printed. */
  output: string[];
}

export class Exchange {
  readonly dialect: ClientDialect;
  readonly granted: boolean;
  readonly requests: JournalEntry[];
  /** The requests that were checks in the dialect. */
  readonly checks: JournalEntry[];
  readonly wasSlow: boolean;
  readonly questions: number;
  /** For a case that passes. */
  readonly note: string | undefined;
  readonly #evidence: Evidence;

  constructor({ granted, error }: Answer, observation: Observation) {
    const { dialect, requests, wasSlow, questions, evidence, output } = observation;
    const threw = error === undefined ? undefined : `threw: ${error}`;
    const client = granted ? 'granted' : (threw ?? 'did not grant');
    this.dialect = dialect;
    this.granted = granted;
    this.requests = requests;
    this.checks = requests.filter(
      (entry) => entry.route === 'check' && dialectOf(entry) === dialect.name,
    );
    this.wasSlow = wasSlow;
    this.questions = questions;
    this.note = threw && `The client ${threw}`;
    this.#evidence = { ...evidence, client, output };
  }

  /** `Kind` tells the rig whether to try again. */
  failure(problem: string, fix: string, Kind = CaseFailure): CaseFailure {
    return new Kind(problem, { ...this.#evidence, fix });
  }
}
