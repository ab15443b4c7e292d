// What the production PDP and its SDKs put on the wire.
import { type Static, Type } from '@sinclair/typebox';
import { Name, Nullable, RaisedAal } from './building-blocks.js';

/** The path under which the PDP's routes live. */
export const API_BASE = '/api/iam/v1';
export const JWKS_PATH = '/.well-known/jwks.json';
export const TOKEN_PATH = '/oauth/token';

export const Reference = Type.Object({ type: Type.String(), id: Type.String({ minLength: 1 }) });
export type Reference = Static<typeof Reference>;

/** The body that an SDK sends. The server reads more leniently than this. */
export const CheckRequest = Type.Object({
  subject: Reference,
  permission: Type.String({ minLength: 1, maxLength: 255 }),
  organization: Nullable(Type.String()),
  application: Nullable(Type.String()),
  resource: Type.Union([
    Type.Object({ type: Type.Optional(Type.String()), id: Type.String({ minLength: 1 }) }),
    Type.String(),
    Type.Null(),
  ]),
  context: Type.Union([
    Type.Record(Type.String(), Type.Unknown()),
    Type.Array(Type.Unknown(), { maxItems: 0, description: "PHP's empty context" }),
  ]),
  current_aal: Type.String(),
  explain: Type.Boolean(),
  relation: Type.Optional(Type.String()),
});
export type CheckRequest = Static<typeof CheckRequest>;

/** The body that the server takes: only a subject's id and a permission are required. */
export const CheckQuery = Type.Object({
  ...Type.Partial(CheckRequest).properties,
  subject: Type.Object({ ...Reference.properties, type: Type.Optional(Type.String()) }),
  permission: CheckRequest.properties.permission,
});

export const Verdict = Type.Object(
  {
    allowed: Type.Boolean(),
    decision_id: Type.String(),
    policy_version: Type.Integer(),
    requires_step_up: Type.Boolean(),
    required_aal: Nullable(Type.String()),
    matched: Type.Array(Type.Object({ type: Type.String(), key: Type.String() })),
    failed_conditions: Type.Array(Type.Unknown()),
    explanation: Type.Array(Type.String()),
  },
  { description: 'A grant is `allowed` true and `requires_step_up` false.' },
);
export type Verdict = Static<typeof Verdict>;

export const CheckResponse = Type.Object({ data: Verdict });
export type CheckResponse = Static<typeof CheckResponse>;

export const ListResourcesRequest = Type.Object({ subject: Reference, relation: Type.String() });
export const ListResourcesResponse = Type.Object({
  data: Type.Object({ resources: Type.Array(Reference, { maxItems: 100 }) }),
});

export const ListSubjectsRequest = Type.Object({ object: Reference, relation: Type.String() });
export const ListSubjectsResponse = Type.Object({
  data: Type.Object({ subjects: Type.Array(Reference, { maxItems: 100 }) }),
});

const tuple = { subject: Reference, relation: Type.String(), object: Reference };
export const RelationRequest = Type.Object({
  ...tuple,
  condition: Type.Optional(Nullable(Type.Record(Type.String(), Type.Unknown()))),
});
export const RelationResponse = Type.Object({ data: Type.Object({ id: Type.String(), ...tuple }) });
export const RevokeRelationResponse = Type.Object({
  data: Type.Object({ revoked: Type.Boolean() }),
});

export const DelegatedRequest = Type.Object({
  ...CheckRequest.properties,
  actors: Type.Array(Type.String({ pattern: '^agent:.' }), { minItems: 1 }),
  delegation_grant_id: Type.Optional(Nullable(Type.String())),
});

/** The body that the server takes. Here the subject needs its type, and an id may be a number. */
export const DelegatedQuery = Type.Object({
  ...DelegatedRequest.properties,
  ...CheckQuery.properties,
  subject: Reference,
  resource: Type.Optional(
    Type.Union([
      ...CheckRequest.properties.resource.anyOf,
      Type.Object({ type: Type.Optional(Type.String()), id: Type.Number() }),
    ]),
  ),
});

const SubDecision = Type.Object({
  subject: Type.String(),
  allowed: Type.Boolean(),
  requires_step_up: Type.Boolean(),
  decision_id: Type.String(),
});

/** Unlike a verdict, this has no `data` envelope. */
export const DelegatedResponse = Type.Object({
  allowed: Type.Boolean(),
  decision_id: Type.String(),
  actors: Type.Array(Type.String()),
  sub_decisions: Type.Object(
    { subject: Nullable(SubDecision), actor: Nullable(SubDecision), actors: Type.Array(SubDecision) },
    { description: '`actor` is the current one. With a `reason`, nobody was decided on.' },
  ),
  policy_version: Type.Integer(),
  requires_step_up: Type.Boolean(),
  reason: Type.Optional(
    Type.Union([Type.Literal('agent_not_active'), Type.Literal('delegation_grant_not_active')]),
  ),
});
export type DelegatedResponse = Static<typeof DelegatedResponse>;

export const ManifestRequest = Type.Record(Type.String(), Type.Unknown(), {
  description: 'A manifest, bare or under `manifest`',
});
export const ManifestResponse = Type.Object({
  data: Type.Object({
    id: Type.String(),
    application_key: Type.String(),
    version: Type.Integer(),
    status: Type.Union([Type.Literal('validated'), Type.Literal('rejected')]),
    requires_approval: Type.Boolean(),
    organization_id: Nullable(Type.String()),
    validation_errors: Type.Array(Type.String()),
  }),
});
export type ManifestResponse = Static<typeof ManifestResponse>;

/** The body of a 429, which comes from the framework and is not a `Problem`. */
export const TooManyAttempts = Type.Object({ message: Type.String() });

/** Production has no route for step-up challenges; these four shapes are the emulator's own. */
export const ChallengeRequest = Type.Object({
  subject: Type.Object({ type: Type.Optional(Type.String()), id: Name() }),
  aal: Type.Optional(RaisedAal),
});
export const ChallengeResponse = Type.Object({ id: Type.String(), expires_at: Type.String() });
export const ChallengeAnswerRequest = Type.Object({ code: Type.String() });
export const ChallengeAnswerResponse = Type.Object({
  aal: RaisedAal,
  token: Type.String(),
  expires_at: Type.String(),
});

export const HealthResponse = Type.Object({ status: Type.String() });

/** An `application/problem+json` body. */
export const Problem = Type.Object({
  type: Type.String(),
  title: Type.String(),
  status: Type.Integer(),
  detail: Type.String(),
  correlation_id: Nullable(Type.String()),
  errors: Type.Optional(Type.Record(Type.String(), Type.Array(Type.String()))),
});
export type Problem = Static<typeof Problem>;
