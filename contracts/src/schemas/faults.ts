// Fault rules, as they stand in a policy file, a scenario file or `PUT /__pdp/faults`.
import { type Static, Type } from '@sinclair/typebox';
import { Closed, Count, Dictionary, Duration, Name, Nullable, OneOf } from './building-blocks.js';

export const Outcome = OneOf(['granted', 'denied', 'step-up']);
export type Outcome = Static<typeof Outcome>;

export const Route = OneOf([
  'check',
  'list',
  'relations',
  'manifests',
  'health',
  'jwks',
  'token',
  'identity',
  'step-up',
]);
export type Route = Static<typeof Route>;

const Glob = Name('`*` stands for any text, `?` for one character');

export const Match = Closed({
  subject: Type.Optional(Glob),
  permission: Type.Optional(Glob),
  resource: Type.Optional(Glob),
  organization: Type.Optional(Glob),
  outcome: Type.Optional(Outcome),
  route: Type.Optional(Route),
  write: Type.Optional(Type.Boolean({ description: 'Whether the request writes to the PDP' })),
});
export type Match = Static<typeof Match>;

const ExactText = Type.Optional(Nullable(Type.String()));
const Subset = Type.Optional(
  Dictionary(Type.Unknown(), { description: 'The query has at least these keys and values' }),
);

/** Picks out one query with no globs. `null` stands for a field that the query does not have. */
export const ExactQuery = Closed({
  subject: ExactText,
  permission: ExactText,
  resource: ExactText,
  organization: ExactText,
  application: ExactText,
  relation: ExactText,
  currentAal: ExactText,
  context: Subset,
  properties: Subset,
});
export type ExactQuery = Static<typeof ExactQuery>;

export const RuleMatch = Closed({ ...Match.properties, query: Type.Optional(ExactQuery) });
export type RuleMatch = Static<typeof RuleMatch>;

export const Latency = Type.Union(
  [Type.Number({ minimum: 0 }), Type.String(), Dictionary(Duration)],
  {
    expected: 'a latency such as 200ms, {min: 50ms, max: 400ms} or {p50: 80ms, p99: 2s}',
    description: 'Fixed (`200ms`), uniform (`{min, max}`) or log-normal (`{p50, p99}`)',
  },
);
export type Latency = Static<typeof Latency>;

export const FaultRule = Closed({
  match: Type.Optional(RuleMatch),
  probability: Type.Optional(
    Type.Number({ minimum: 0, maximum: 1, expected: 'a number from 0 to 1' }),
  ),
  after: Type.Optional(Count),
  times: Type.Optional(Count),
  during: Type.Optional(
    Closed({
      from: Type.Optional(Duration),
      until: Type.Optional(Duration),
      every: Type.Optional(Duration),
    }),
  ),
  latency: Type.Optional(Latency),
  fault: Type.Optional(Name('A name from `pdpkit faults`')),
});
export type FaultRule = Static<typeof FaultRule>;

export const FaultRules = Type.Array(FaultRule, {
  maxItems: 1000,
  expected: 'a list of at most 1,000 rules',
});

export const Seed = Type.Integer({
  minimum: 0,
  maximum: Number.MAX_SAFE_INTEGER,
  expected: 'a whole number, 0 or more',
});

/** A scenario file, and the body of `PUT /__pdp/faults`. */
export const Scenario = Closed({
  $schema: Type.Optional(Type.String()),
  description: Type.Optional(Type.String()),
  seed: Type.Optional(Seed),
  faults: Nullable(FaultRules),
});
export type Scenario = Static<typeof Scenario>;

export const FaultLevel = OneOf(['must', 'should', 'benign']);
export type FaultLevel = Static<typeof FaultLevel>;

export const FaultNeed = OneOf(
  ['verdict', 'batch', 'list', 'page'],
  'The kind of answer that the fault applies to. Without it, the fault applies to any',
);
export type FaultNeed = Static<typeof FaultNeed>;

export type WireName = 'http' | 'grpc';

export const CatalogueEntry = Type.Object({
  name: Type.String(),
  level: FaultLevel,
  description: Type.String(),
  needs: Type.Optional(FaultNeed),
  wire: Type.Optional(OneOf(['http', 'grpc'], 'In a dialect that has both, the only one that the fault applies on')),
});
export type CatalogueEntry = Static<typeof CatalogueEntry>;
