// The seam between one PDP's wire format and the rest of the emulator, which sees only queries and
// outcomes. Nothing behind it needs a socket or a Node API.
import type { JournalQuery, JournalWrite } from '#contracts/schemas/control.js';
import type { DialectName } from '#contracts/schemas/dialects.js';
import type { Route } from '#contracts/schemas/faults.js';
import type { Policy } from '#contracts/schemas/policy.js';
import type { Query } from '../engine/types.js';
import type { Answer, Headers, Summary } from '../wire/answer.js';
import type { DecisionPoint } from './decision-point.js';
import type { PdpRequest } from './request.js';

/** An answer's status and parsed JSON, for a fault to change in place. */
export interface ParsedAnswer {
  status: number;
  body: unknown;
}

/** What one of the catalogue's item faults means in a dialect. */
export interface FaultMeaning<Place> {
  description: string;
  /** `place` is the dialect's own way to say where in the answer the item stands. */
  damage(parsed: ParsedAnswer, place: Place): void;
}

/** How an answer's text becomes the body of a `ParsedAnswer`, and back. */
export interface BodyFormat {
  parse(text: string): unknown;
  write(body: unknown): string;
}

/** A request as its dialect has read it. */
export interface Reading {
  /** What it asks, as far as that could be read. Rules and the journal see these even on a refusal. */
  queries: JournalQuery[];
  /** Its answer has an item for each query, even if there is only one. */
  isBatch?: boolean;
  /** What else makes these queries the ones they are, such as a delegation's actors. */
  variant?: string | undefined;
  /** What else the real PDP reads of it, such as OpenFGA's store. A replay must match that too. */
  asked?: Query['asked'];
  /** For an answer that `readBack` and `damage` do not take as plain JSON. */
  format?: BodyFormat | undefined;
  /** What it asks the PDP to change, if it is a write. */
  write?: JournalWrite;
  /** The emulator's own answer, or the refusal that the real PDP would give. */
  answer(point: DecisionPoint): Answer;
  /** Finds the verdicts, or the length of the list, in a real PDP's answer. */
  readBack?(upstream: ParsedAnswer): Summary;
  /** Applies one of the dialect's `faults` to one item. Of several items, the last comes first. */
  damage?(fault: string, parsed: ParsedAnswer, item: number): void;
}

export interface Mode {
  /** Refuse and rewrite what the real PDP does, where the lenient mode only warns. */
  production: boolean;
}

export interface DialectRoute {
  method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  /** From the emulator's root. `:name` stands for one segment, and a final `*` for the rest. */
  path: string;
  /** What a rule's `match.route` calls it. */
  kind: Route;
  /** Anyone may call it, even under `--require-auth`. */
  isPublic?: boolean;
  /** The emulator answers it even under `--upstream`. */
  isLocal?: boolean;
  /** The permission that the real PDP demands of its caller. */
  callerPermission?: string;
  /** The policy may say how a request is to be read. Without a mode, it is the lenient one. */
  read(request: PdpRequest, policy: Policy, mode?: Mode): Reading;
}

export interface Dialect {
  name: DialectName;
  routes: DialectRoute[];
  /** Whether a path is this PDP's, with a route or not. An error there takes the dialect's shape. */
  owns(path: string): boolean;
  /** The path to look a route up by, where routes are served under any prefix too. */
  routePath?(path: string): string;
  /** It is served over gRPC too. Its methods are listed in `grpc.ts`. */
  speaksGrpc?: boolean;
  /** The real PDP unpacks a request that is sent with `Content-Encoding: gzip`. */
  readsGzip?: boolean;
  /** The real PDP reads a body even if its Content-Type is no media type at all. */
  ignoresContentType?: boolean;
  /** Where the real PDP refuses with another status than HTTP's usual one: `{405: 501}`. */
  refusalStatuses?: Record<number, number>;
  /** `request` is for a dialect whose errors echo one of its headers. */
  error(
    status: number,
    message: string,
    headers: Headers | undefined,
    request: { headers: Headers },
  ): Answer;
  /** What its errors are called in the catalogue, as in "404 Not Found as problem+json". */
  errorShape: string;
  /** Headers for every answer to the request, errors and faults included. */
  commonHeaders?(request: PdpRequest): Headers;
  /** The item faults that apply in this dialect, by name. */
  faults: Record<string, { description: string }>;
  /** The JSON of an answer, with fields that no client knows inside its verdicts. */
  withUnknownFields?(body: Record<string, unknown>): Record<string, unknown>;
  /** A request that asks the query, for the banner. The path is from the emulator's root. */
  example(query: Query, policy: Policy): { path: string; body: unknown };
}

/** gRPC is another wire for a dialect's routes: a method turns its messages into a route's JSON. */
export interface GrpcMethod {
  /** Such as `/cerbos.svc.v1.CerbosService/CheckResources`. */
  name: string;
  dialect: DialectName;
  /** The path of the route that answers it. */
  routePath: string;
  /** The request as that route takes it: a body, or a query string. Throws if it is no such message. */
  readRequest(message: Uint8Array): { text: string; search: string };
  writeAnswer(json: string): Uint8Array;
  /** The JSON of a real PDP's answer. */
  readAnswer(message: Uint8Array): string;
}
