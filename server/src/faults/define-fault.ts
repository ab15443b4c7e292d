import type { IncomingHttpHeaders } from 'node:http';
import type { CatalogueEntry } from '#contracts/schemas/faults.js';
import type { Answer } from '../wire/answer.js';
import type { Wire } from '../wire/wire.js';

/** What a fault has to work with. */
export interface Damage {
  /** The real answer. */
  answer: Answer;
  /** Its body as bytes. */
  body: Buffer;
  request: { headers: IncomingHttpHeaders };
  wire: Wire;
  /** Resolves when the control API releases this request. */
  released(): Promise<void>;
  /** A path at which the same request meets this same fault again. */
  pathToSelf(): string;
  /** A path that gives the real answer. */
  pathToAnswer(): string;
}

export interface Fault extends CatalogueEntry {
  /** Rewrites a verdict, and so leaves an answer without one (a list, an error) as it is. */
  needsVerdict?: boolean;
  apply(damage: Damage): void | Promise<void>;
}

export function defineFault(fault: Fault): Fault {
  return fault;
}
