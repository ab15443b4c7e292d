import type { FaultLevel, FaultNeed, WireName } from '#contracts/schemas/faults.js';
import type { Answer, Headers } from '../wire/answer.js';
import type { GrpcWire } from '../wire/grpc-wire.js';
import type { Wire } from '../wire/wire.js';

/** What a fault may do to a connection. `pdpkit/fetch` imitates all of it without a socket. */
export type FaultWire = Omit<Wire, 'abort'>;

/** An empty body cannot be cut short: the client would see a complete answer. */
export function bodyToDamage({ body }: Answer): Buffer {
  return Buffer.from(body.length > 0 ? body : '  ');
}

/** What a fault has to work with on either wire. */
export interface CommonDamage<OnWire = Pick<FaultWire, 'send' | 'close' | 'reset'>> {
  /** The real answer. */
  answer: Answer;
  wire: OnWire;
  /** An error in the shape of the request's dialect. */
  error(status: number, message: string, headers: Headers): Answer;
  /** Resolves when the control API releases this request. */
  released(): Promise<void>;
}

/** What it has on HTTP. */
export interface Damage extends CommonDamage<FaultWire> {
  /** The real answer's body as bytes. */
  body: Buffer;
  request: { headers: Headers };
  /** The JSON of an answer, with fields that no client knows inside its verdicts. */
  withUnknownFields(body: Record<string, unknown>): Record<string, unknown>;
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
  /** The only wire that it applies on, if it is not for both. */
  wire?: WireName;
  apply(damage: Damage): void | Promise<void>;
  applyToGrpc?(damage: CommonDamage<GrpcWire>): void | Promise<void>;
}

/** Changes what the answer says about the queries that its rule matches. Each dialect says how. */
export interface ItemFault {
  kind: 'item';
  name: string;
  level: FaultLevel;
  needs?: FaultNeed;
  wire?: WireName;
  /** It rearranges a whole batch, and so is applied once however many items it matches. */
  actsOnce?: boolean;
}

export type Fault = AnswerFault | ItemFault;

type Definition<Given> = Pick<AnswerFault, 'name' | 'level' | 'description'> & {
  apply(damage: Given): void | Promise<void>;
};

/** A fault of HTTP. */
export function defineFault(fault: Definition<Damage>): AnswerFault {
  return { kind: 'answer', wire: 'http', ...fault };
}

export function defineFaultOfBothWires(fault: Definition<CommonDamage>): AnswerFault {
  return { kind: 'answer', ...fault, applyToGrpc: fault.apply };
}

export function defineGrpcFault(fault: Definition<CommonDamage<GrpcWire>>): AnswerFault {
  return {
    kind: 'answer',
    wire: 'grpc',
    ...fault,
    apply() {
      throw new Error(`The fault ${fault.name} was planned for a request that is not gRPC.`);
    },
    applyToGrpc: fault.apply,
  };
}
