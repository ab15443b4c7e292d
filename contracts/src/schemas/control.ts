// The control API under /__pdp.
import { type Static, Type } from '@sinclair/typebox';
import { Aal, Closed, Duration, Name, Nullable, OneOf, RaisedAal } from './building-blocks.js';
import { DialectName } from './dialects.js';
import { CatalogueEntry, FaultRule, FaultRules, Match, Outcome, Route, Seed } from './faults.js';
import { Policy } from './policy.js';
import { Verdict } from './laravel.js';

export const CONTROL_BASE = '/__pdp';

const Text = Nullable(Type.String());
const Values = Type.Record(Type.String(), Type.Unknown());

/** A query as the emulator read it. References are `type:id`. */
export const JournalQuery = Type.Object({
  subject: Text,
  subjectType: Type.Optional(Type.String({ description: 'Only if it has a colon of its own' })),
  permission: Text,
  resource: Text,
  resourceType: Type.Optional(Type.String({ description: 'A Cerbos kind that has a colon' })),
  organization: Text,
  application: Text,
  relation: Text,
  currentAal: Text,
  context: Values,
  properties: Type.Optional(
    Type.Partial(Type.Object({ subject: Values, action: Values, resource: Values }), {
      description: 'Those that the request gave',
    }),
  ),
});
export type JournalQuery = Static<typeof JournalQuery>;

export const Warning = Type.Object({ kind: Type.String(), message: Type.String() });
export type Warning = Static<typeof Warning>;

/** One query of a request, and what became of it. */
export const JournalItem = Type.Object({
  query: JournalQuery,
  outcome: Nullable(Outcome),
  explanation: Type.Array(Type.String()),
  listed: Type.Optional(Type.Integer({ description: 'How many results the real list had' })),
  fault: Nullable(Type.String({ description: 'The fault that hit this item or the whole answer' })),
});
export type JournalItem = Static<typeof JournalItem>;

/** What a request asks the PDP to add and to delete: tuples, stores, models, documents or manifests. */
export const JournalWrite = Type.Object({ added: Type.Integer(), deleted: Type.Integer() });
export type JournalWrite = Static<typeof JournalWrite>;

export const JournalEntry = Type.Object({
  id: Type.Integer({ description: 'Counts up from 1 in order of arrival' }),
  time: Type.String(),
  dialect: DialectName,
  wire: Type.Optional(Type.Literal('grpc', { description: "If so, `request.body` is the message as JSON, and `status` is HTTP's for gRPC's" })),
  route: Nullable(Route),
  request: Type.Object({
    method: Type.String(),
    path: Type.String({ description: "As sent, with any sandbox's prefix and query string" }),
    headers: Type.Record(Type.String(), Type.String(), {
      description: 'A credential reads like `Bearer sha256:1a2b3c4d5e6f`',
    }),
    body: Type.Unknown({ description: 'Parsed if it is JSON, else the text; null if empty' }),
    truncated: Type.Boolean({ description: 'The body was too long to keep; this is its start' }),
  }),
  batch: Type.Boolean({ description: 'If so, `query` and `outcome` are those of the first item' }),
  items: Type.Array(JournalItem, { description: 'One for each query of the request' }),
  write: Type.Optional(JournalWrite),
  query: Nullable(JournalQuery),
  outcome: Nullable(Outcome),
  verdict: Nullable(
    Type.Partial(Verdict, { description: "Laravel IAM's real verdict, before any fault" }),
  ),
  status: Nullable(Type.Integer({ description: 'What went on the wire, if a status did' })),
  fault: Text,
  latencyMs: Type.Number({ description: 'The delay that rules or a header added' }),
  durationMs: Nullable(Type.Number({ description: 'From arrival to the end of the answer' })),
  pending: Type.Boolean({ description: 'Still delayed, held or hanging' }),
  clientLeft: Type.Boolean(),
  warnings: Type.Array(Warning),
  note: Nullable(Type.String({ description: "A refusal's reason, or a step-up code" })),
});
export type JournalEntry = Static<typeof JournalEntry>;

export const JournalFilter = Closed({
  ...Match.properties,
  fault: Type.Optional(Name('A glob')),
  pending: Type.Optional(Type.Boolean()),
  since: Type.Optional(Type.Integer({ minimum: 0, description: 'Only entries with a higher id' })),
  limit: Type.Optional(Type.Integer({ minimum: 1, description: 'Only the newest so many' })),
  atLeast: Type.Optional(
    Type.Integer({ minimum: 0, description: 'Wait until this many entries match' }),
  ),
  waitMs: Type.Optional(
    Type.Integer({ minimum: 0, maximum: 120_000, description: 'How long; 5000 by default' }),
  ),
});
export type JournalFilter = Static<typeof JournalFilter>;

export const Journal = Type.Object({ entries: Type.Array(JournalEntry), dropped: Type.Integer() });
export type Journal = Static<typeof Journal>;

const Counts = Type.Record(Type.String(), Type.Integer());

export const Stats = Type.Object({
  requests: Type.Integer(),
  pending: Type.Integer(),
  refused: Type.Integer({ description: 'Answered with a status of 400 or more, by a fault too' }),
  refusals: Type.Record(Type.String(), Type.Integer(), { description: 'The same, by status' }),
  abandoned: Type.Integer({ description: 'The client left before the answer was complete' }),
  outcomes: Type.Object({
    granted: Type.Integer(),
    denied: Type.Integer(),
    'step-up': Type.Integer(),
  }),
  faults: Counts,
  warnings: Counts,
  latencyMs: Type.Object(
    {
      p50: Type.Number(),
      p90: Type.Number(),
      p95: Type.Number(),
      p99: Type.Number(),
      max: Type.Number(),
    },
    { description: 'Of the finished requests that the journal still holds' },
  ),
});
export type Stats = Static<typeof Stats>;

export const ActiveFaults = Type.Object({ seed: Type.Integer(), faults: Type.Array(FaultRule) });
export type ActiveFaults = Static<typeof ActiveFaults>;

export const CatalogueRequest = Closed({ dialect: Type.Optional(DialectName) });
export const Catalogue = Type.Object({ faults: Type.Array(CatalogueEntry) });
export type Catalogue = Static<typeof Catalogue>;

export const Scenarios = Type.Object({
  scenarios: Type.Array(
    Type.Object({ name: Type.String(), description: Type.String(), faults: Type.Array(FaultRule) }),
  ),
});
export type Scenarios = Static<typeof Scenarios>;

export const ForcedStepUp = Closed({
  permissions: Type.Array(Name('A glob'), { maxItems: 100 }),
});
export type ForcedStepUp = Static<typeof ForcedStepUp>;

export const PolicyAccepted = Type.Object({ warnings: Type.Array(Type.String()) });
export type PolicyAccepted = Static<typeof PolicyAccepted>;

export const ReleaseRequest = Closed({ match: Type.Optional(Match) });
export const Released = Type.Object({ released: Type.Integer() });
export type Released = Static<typeof Released>;

export const ClockRequest = Closed({ advance: Duration });
export const ClockReading = Type.Object({ now: Type.String(), offsetMs: Type.Number() });
export type ClockReading = Static<typeof ClockReading>;

export const TOKEN_DEFECTS = [
  'expired',
  'not-yet-valid',
  'wrong-audience',
  'wrong-issuer',
  'unknown-key',
  'bad-signature',
  'unsigned',
  'another-algorithm',
  'delegated',
  'no-expiry',
] as const;
export const TokenDefect = OneOf(TOKEN_DEFECTS);
export type TokenDefect = Static<typeof TokenDefect>;

export const TokenRequest = Closed({
  subject: Type.Union([Name(), Closed({ type: Type.Optional(Type.String()), id: Name() })], {
    expected: 'a subject such as "user:ada"',
  }),
  audience: Type.Optional(Name()),
  aal: Type.Optional(Aal),
  organization: Type.Optional(Name()),
  expiresIn: Type.Optional(
    Type.Union([Type.Integer({ minimum: 1 }), Type.String()], {
      expected: 'a number of seconds, or a duration such as 15m',
    }),
  ),
  defect: Type.Optional(TokenDefect),
});
export type TokenRequest = Static<typeof TokenRequest>;

export const MintedToken = Type.Object({ token: Type.String() });
export type MintedToken = Static<typeof MintedToken>;

export const RotatedKey = Type.Object({ kid: Type.String() });
export type RotatedKey = Static<typeof RotatedKey>;

export const SandboxRequest = Closed({
  policy: Type.Optional(Policy),
  faults: Type.Optional(FaultRules),
  seed: Type.Optional(Seed),
});
export type SandboxRequest = Static<typeof SandboxRequest>;

export const SandboxAddress = Type.Object({
  id: Type.String(),
  url: Type.String(),
  baseUrl: Type.String(),
  jwksUri: Type.String(),
  tokenUrl: Type.String(),
  issuer: Type.String(),
});
export type SandboxAddress = Static<typeof SandboxAddress>;

export const PendingChallenge = Type.Object({
  id: Type.String(),
  subject: Type.String(),
  aal: RaisedAal,
  code: Type.String(),
  expiresAt: Type.String(),
});
export type PendingChallenge = Static<typeof PendingChallenge>;

/** Everything that decides how the emulator answers right now. */
export const Status = Type.Object({
  run: Type.String({ description: 'Changes on a restart, a reset or a cleared journal' }),
  dialect: DialectName,
  dialects: Type.Array(DialectName, { description: 'All that are served' }),
  address: SandboxAddress,
  clock: ClockReading,
  policy: Type.Object({
    source: Type.String(),
    revision: Type.Integer({ description: 'Changes whenever the policy does' }),
    grants: Type.Integer(),
    relations: Type.Integer(),
    warnings: Type.Array(Type.String()),
    error: Nullable(Type.String({ description: 'Why the last save was not loaded' })),
  }),
  faults: ActiveFaults,
  stepUp: ForcedStepUp,
  held: Type.Integer(),
  sandboxes: Type.Integer(),
  challenges: Type.Array(PendingChallenge),
  upstream: Text,
  enforces: Type.Array(Type.String(), { description: 'Such as `require-auth`' }),
});
export type Status = Static<typeof Status>;
