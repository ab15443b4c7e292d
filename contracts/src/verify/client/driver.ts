// What the kit asks of a client, and what can come of it.
import type { DriverQuery } from '../cases/driver-query.js';

export interface TokenQuestion {
  token: string;
  audience: string;
  issuer: string;
  jwksUri: string;
}

/** What the kit builds a client from. */
export interface ClientConfig {
  baseUrl: string;
  token: string;
  timeoutMs: number;
}

export type Question = { query: DriverQuery } | { verifyToken: TokenQuestion };

export interface Answer {
  kind: 'answer';
  granted: boolean;
  error?: string;
}

/** The driver did not keep to the protocol; `problem` says how. */
export interface Lapse {
  kind: 'malformed' | 'ended' | 'silent';
  problem: string;
}

export type Reply = Answer | Lapse;

export interface Driver {
  /** It has answered since it was last started. */
  readonly isWarm: boolean;
  /** It is known to work on a question while an earlier one is open. */
  readonly isConcurrent: boolean;
  /** May never settle, and may be called again before it has. */
  ask(line: ClientConfig & Question): Promise<Reply>;
  /** What it printed, besides its answer, since it was last asked. */
  output(): string[];
  /** The next question starts it again. */
  stop(): Promise<void>;
}
