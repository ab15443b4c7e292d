import type { FaultLevel, FaultNeed } from '#contracts/schemas/faults.js';
import type { Answer, Headers } from '../wire/answer.js';
import type { Wire } from '../wire/wire.js';

/** What a fault may do to a connection. `pdpkit/fetch` imitates all of it without a socket. */
export type FaultWire = Omit<Wire, 'abort'>;

/** An empty body cannot be cut short: the client would see a complete answer. */
export function bodyToDamage({ body }: Answer): Buffer {
  return Buffer.from(body.length > 0 ? body : '  ');
}

/** What a fault has to work with. */
export interface Damage {
  /** The real answer. */
  answer: Answer;
  /** Its body as bytes. */
  body: Buffer;
  request: { headers: Headers };
  wire: FaultWire;
  /** An error in the shape of the request's dialect. */
  error(status: number, message: string, headers: Headers): Answer;
  /** The JSON of an answer, with fields that no client knows inside its verdicts. */
  withUnknownFields(body: Record<string, unknown>): Record<string, unknown>;
  /** Resolves when the control API releases this request. */
  released(): Promise<void>;
  /** A path at which the same request meets this same fault again. */
  pathToSelf(): string;
  /** A path that gives the real answer. */
  pathToAnswer(): string;
}

/** Takes the whole answer, and means the same in every dialect. */
export interface AnswerFault {
  kind: 'answer';
  name: string;
  level: FaultLevel;
  /** `errorShape` is what the dialect's errors are called, such as `problem+json`. */
  description: string | ((errorShape: string) => string);
  apply(damage: Damage): void | Promise<void>;
}

/** Changes what the answer says about the queries that its rule matches. Each dialect says how. */
export interface ItemFault {
  kind: 'item';
  name: string;
  level: FaultLevel;
  needs?: FaultNeed;
  /** It rearranges a whole batch, and so is applied once however many items it matches. */
  actsOnce?: boolean;
}

export type Fault = AnswerFault | ItemFault;

export function defineFault(fault: Omit<AnswerFault, 'kind'>): AnswerFault {
  return { kind: 'answer', ...fault };
}
