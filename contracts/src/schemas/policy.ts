// The policy file. A section or entry may be null, which is what YAML makes of one left empty.
import { type Static, type TArray, type TNull, type TOptional, type TSchema, type TUnion, Type } from '@sinclair/typebox';
import {
  Aal,
  Closed,
  Count,
  Dictionary,
  Duration,
  Name,
  Nullable,
  OneOf,
  RaisedAal,
  ReferenceText,
} from './building-blocks.js';
import { FaultRules, Outcome, Seed } from './faults.js';
import { OpaMapping } from './opa.js';

/** What PHP's `is_numeric` accepts. */
export const DECIMAL_PATTERN =
  '^[ \\t\\n\\r\\v\\f]*[+-]?(?:\\d+(?:\\.\\d*)?|\\.\\d+)(?:[eE][+-]?\\d+)?[ \\t\\n\\r\\v\\f]*$';

const Anything = Type.Optional(Type.Unknown());
const Bound = Type.Optional(
  Type.Union([Type.Number(), Type.String({ pattern: DECIMAL_PATTERN, expected: 'a number' })], {
    expected: 'a number',
  }),
);

export const Operators = Closed(
  {
    '=': Anything,
    '==': Anything,
    '!=': Anything,
    '<': Bound,
    '<=': Bound,
    '>': Bound,
    '>=': Bound,
    in: Type.Optional(Type.Array(Type.Unknown())),
  },
  { minProperties: 1, keyNoun: 'operator', expected: 'an operator and a value, as in {"==": "eu"}' },
);
export type Operators = Static<typeof Operators>;

export const Conditions = Dictionary(Operators, {
  description: "Tests on the query's context, as `FIELD: {OPERATOR: VALUE}`. All must hold.",
});
export type Conditions = Record<string, Operators>;

const Instant = Type.String({
  expected: 'a date such as 2026-01-31 or 2026-01-31T09:00:00Z',
  description: 'ISO 8601. Without a zone it is UTC, and without a time it is midnight.',
});
const Flag = Type.Optional(Type.Boolean());

export const Permission = Closed({
  requiresStepUp: Flag,
  requiredAal: Type.Optional(RaisedAal),
  relation: Type.Optional(Name('A relation on the resource that also permits this')),
  deprecated: Flag,
});
export type Permission = Static<typeof Permission>;

export const Role = Closed({
  permissions: Type.Optional(Nullable(Type.Array(Name()))),
  deprecated: Flag,
});
export type Role = Static<typeof Role>;

export const Grant = Closed({
  subject: ReferenceText,
  role: Type.Optional(Name('Give either a role or a permission')),
  permission: Type.Optional(Name('Give either a role or a permission')),
  effect: Type.Optional(OneOf(['permit', 'deny'], 'A deny wins over every permit')),
  organization: Type.Optional(Name('Absent means any')),
  application: Type.Optional(Name('Absent means any')),
  resource: Type.Optional(Name('Absent means any')),
  when: Type.Optional(Conditions),
  validFrom: Type.Optional(Instant),
  validUntil: Type.Optional(Instant),
});
export type Grant = Static<typeof Grant>;

export const Relation = Closed({
  subject: ReferenceText,
  relation: Name(),
  object: ReferenceText,
  organization: Type.Optional(Name()),
  when: Type.Optional(Conditions),
});
export type Relation = Static<typeof Relation>;

export const Properties = Dictionary(Type.Unknown());

export const Rule = Closed({
  name: Type.Optional(Name('Shown in explanations')),
  permissions: Type.Array(Name('A glob, such as `edit*`'), {
    minItems: 1,
    expected: 'a list of permissions, such as [view, "edit*"]',
  }),
  subject: Type.Optional(Name('A glob over `type:id`. Absent means any')),
  resource: Type.Optional(Name('A glob over `type:id`. Absent means any, or none')),
  if: Type.Optional(
    Type.String({
      minLength: 1,
      expected: 'a CEL expression, in quotes if it starts with one of ! [ { " \'',
      description: 'CEL over `subject`, `resource`, `action` and `context`',
    }),
  ),
  effect: Grant.properties.effect,
});
export type Rule = Static<typeof Rule>;

export const QueryProperties = Closed(
  {
    subject: Type.Optional(Properties),
    action: Type.Optional(Properties),
    resource: Type.Optional(Properties),
  },
  { description: "For rules. They are laid over those in the policy's `entities`" },
);

const Entity = Type.Union([Name(), Closed({ type: Type.String(), id: Type.String() })], {
    expected: 'a string such as "user:ada", or {type, id}',
  });

/** A query and its outcome: a test, or an entry of a recording. A real request may leave a name empty. */
export const PolicyTest = Closed({
    name: Type.Optional(Name()),
    subject: Entity,
    permission: Type.String(),
    resource: Type.Optional(Entity),
  resourceType: Type.Optional(Name('The Cerbos kind that `resource` starts with, if it has a colon')),
    organization: Type.Optional(Type.String()),
    application: Type.Optional(Type.String()),
    relation: Type.Optional(Type.String()),
    context: Type.Optional(Properties),
    properties: Type.Optional(QueryProperties),
    aal: Type.Optional(Aal),
    expect: Outcome,
  });
export type PolicyTest = Static<typeof PolicyTest>;

export const RecordedCheck = Closed({
  ...PolicyTest.properties,
  asked: Type.Optional(Dictionary(Type.Unknown(), { description: 'The dialect, and what else the real PDP read, such as a store. Without it, any will do' })),
  verdict: Type.Optional(Dictionary(Type.Unknown(), { description: 'What the real PDP said, where that is more than the outcome' })),
});
export type RecordedCheck = Static<typeof RecordedCheck>;

const Organization = Closed({
  policyVersion: Type.Optional(Count),
});

const Coordinate = Type.String({ pattern: '^[\\w-]{43}$', expected: '43 characters of base64url' });

const PublicKey = Type.Union(
  [
    // Every P-256 public key starts with these same bytes.
    Type.String({
      pattern:
        '^\\s*-----BEGIN PUBLIC KEY-----\\r?\\nMFkwEwYHKoZIzj0CAQYIKoZIzj0DAQcDQgAE(?:[A-Za-z0-9+/](?:\\r?\\n)?){86}==\\r?\\n-----END PUBLIC KEY-----\\s*$',
    }),
    Type.Object({ kty: OneOf(['EC']), crv: OneOf(['P-256']), x: Coordinate, y: Coordinate }),
  ],
  {
    expected: 'a P-256 public key, as a JWK or as PEM text with its line breaks',
    description: 'For `private_key_jwt`: a P-256 public key, as PEM text or a JWK',
  },
);

export const OAuthClient = Closed({
  secret: Type.Optional(Name('Give a secret, a publicKey or both')),
  nextSecret: Type.Optional(Name('Works too, and is what /oauth/client-secret hands out')),
  publicKey: Type.Optional(PublicKey),
  organization: Type.Optional(Name()),
  scopes: Type.Optional(Type.Array(Name())),
});
export type OAuthClient = Static<typeof OAuthClient>;

const Delegation = Closed({
  subject: ReferenceText,
  agent: Name('An id under `agents`'),
  active: Flag,
  validUntil: Type.Optional(Instant),
});

export const Policy = Type.Partial(
  Closed(
    {
      $schema: Type.String(),
      organizations: Nullable(Dictionary(Nullable(Organization))),
      permissions: Nullable(Dictionary(Nullable(Permission))),
      roles: Nullable(Dictionary(Nullable(Role))),
      grants: Nullable(Type.Array(Grant)),
      relations: Nullable(Type.Array(Relation)),
      entities: Nullable(Dictionary(Nullable(Properties), { description: 'The properties of each `type:id`, for rules' })),
      rules: Nullable(Type.Array(Rule)),
      tests: Nullable(Type.Array(PolicyTest, { description: 'Run by `pdpkit test`' })),
      recorded: Nullable(Type.Array(RecordedCheck, { description: 'What a real PDP answered. These come before all else' })),
      opa: Nullable(OpaMapping),
      manifests: Nullable(Type.Array(Name('A path, relative to this file'))),
      faults: Nullable(FaultRules),
      seed: Seed,
      clients: Nullable(Dictionary(OAuthClient)),
      stepUp: Nullable(Closed({ code: Type.Optional(Name()), lasts: Type.Optional(Duration) })),
      agents: Nullable(Dictionary(Nullable(Closed({ active: Flag })))),
      delegations: Nullable(Dictionary(Delegation)),
    },
    { title: 'pdpkit policy' },
  ),
);
export type Policy = Static<typeof Policy>;

const ManifestKey = Type.String({
  pattern: '^[a-z][a-z0-9_.-]*$',
  expected: 'a key of lower-case letters, digits, "_", "." and "-" that starts with a letter',
});

/** A list that may be absent or null. */
function ListOf<T extends TSchema>(item: T): TOptional<TUnion<[TArray<T>, TNull]>> {
  return Type.Optional(Nullable(Type.Array(item)));
}

/** The parts of a production manifest that the emulator reads. Other fields are ignored. */
export const Manifest = Type.Object({
  schema: OneOf(['laravel-iam.manifest.v2']),
  app: Type.Object({ key: ManifestKey }),
  permissions: ListOf(
    Type.Object({ key: ManifestKey, requires_step_up: Type.Optional(Nullable(Type.Boolean())) }),
  ),
  roles: ListOf(Type.Object({ key: ManifestKey, permissions: ListOf(Name()) })),
});
export type Manifest = Static<typeof Manifest>;
