// What comes of performing a route once, as plain data.
import type { Scene } from '../pages/film.js';

export interface AppAnswer {
  kind: 'request' | 'command' | 'page';
  /** A command's is its exit code. */
  status: number;
  /** Names are in lower case. A header that came twice is here twice. */
  headers: [name: string, value: string][];
  /** A command's is its standard output. */
  body: string;
}

export interface Trouble {
  /** `dropped`: it closed the connection with no answer, and lives on. */
  kind: 'crash' | 'timeout' | 'dropped';
  problem: string;
}

/** What came of performing a route: an answer, or else trouble. */
export interface Performed {
  answer?: AppAnswer | undefined;
  trouble?: Trouble | undefined;
  /** The texts that went to the app. Any answer may repeat them. */
  sent: string[];
  /** The answer was longer than the kit reads, or had not ended. */
  isCutOff?: boolean;
  /** What a command wrote to standard error. */
  output?: string[];
  /** What a page showed: one scene for its load, or else one for each action. */
  scenes?: Scene[];
  /** A JPEG in base64. */
  screenshot?: string | undefined;
}

export interface Patience {
  timeoutMs: number;
  /** For an answer that may be a stream: its body is read for `ms`, and on until `andUntil` resolves. */
  stream?: { ms: number; andUntil(): Promise<void> } | undefined;
  bytes?: number;
}

/** Whether the answer says by its status alone that all went well. A redirect may mean either. */
export function isSuccess({ kind, status }: AppAnswer): boolean {
  return kind === 'command' ? status === 0 : status < 400;
}
