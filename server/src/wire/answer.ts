import type { JournalEntry } from '#contracts/schemas/control.js';
import type { Outcome } from '#contracts/schemas/faults.js';

export type Headers = Record<string, string | number | string[] | undefined>;

/** What an answer says about one query, in no dialect's words. */
export interface StatedVerdict {
  outcome: Outcome;
  explanation: string[];
  /** The verdict as it was written, for the dialect whose journal entries show that. */
  written?: JournalEntry['verdict'];
}

/** What rules and the journal need to know of an answer's body. */
export interface Summary {
  /** In the order of the request's queries. A query that got no verdict leaves a gap. */
  verdicts?: (StatedVerdict | undefined)[] | undefined;
  /** For a recording: what a real PDP said of each query, where that is more than its outcome. */
  wholeVerdicts?: (Record<string, unknown> | undefined)[] | undefined;
  /** Whether a fault is to be left out for this answer, as when its result would be a proper grant. */
  skipsFault?: ((fault: string) => boolean) | undefined;
  /** How many results a list has. */
  listed?: number | undefined;
}

/** The real answer to a request, before any fault. */
export interface Answer extends Summary {
  status: number;
  headers: Headers;
  body: string | Buffer;
  /** What the log and the journal add about it. */
  note?: string;
  /** Served as it is, whatever the rules say. */
  exempt?: boolean;
}

export const JSON_TYPE: Headers = { 'content-type': 'application/json' };

export function json(status: number, value: unknown, headers?: Headers): Answer {
  const body = JSON.stringify(value);
  return { status, headers: headers ? { ...JSON_TYPE, ...headers } : JSON_TYPE, body };
}

/** The error `{code, message}`, which is the shape of OPA, OpenFGA and gRPC's gateways. */
export function codedError(
  status: number,
  code: string | number,
  message: string,
  headers?: Headers,
): Answer {
  return { ...json(status, { code, message }, headers), note: message };
}

export function withHeaders(answer: Answer, headers: Headers): Answer {
  return { ...answer, headers: { ...answer.headers, ...headers } };
}
