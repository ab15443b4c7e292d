// The OpenID AuthZEN Authorization API 1.0 on the wire. Unknown fields are allowed everywhere.
import { type Static, Type } from '@sinclair/typebox';
import { Name, OneOf } from './building-blocks.js';

export const ACCESS_BASE = '/access/v1';
export const DISCOVERY_PATH = '/.well-known/authzen-configuration';

const Values = Type.Optional(Type.Record(Type.String(), Type.Unknown()));

export const AuthzenEntity = Type.Object({ type: Name(), id: Name(), properties: Values });
export type AuthzenEntity = Static<typeof AuthzenEntity>;

export const AuthzenAction = Type.Object({ name: Name(), properties: Values });
export type AuthzenAction = Static<typeof AuthzenAction>;

export const AuthzenEvaluationRequest = Type.Object({
  subject: AuthzenEntity,
  action: AuthzenAction,
  resource: AuthzenEntity,
  context: Values,
});
export type AuthzenEvaluationRequest = Static<typeof AuthzenEvaluationRequest>;

export const AuthzenDecision = Type.Object(
  { decision: Type.Boolean(), context: Values },
  { description: 'A grant is `decision` true with no obligation that the client cannot carry out.' },
);
export type AuthzenDecision = Static<typeof AuthzenDecision>;

export const SEMANTICS = ['execute_all', 'deny_on_first_deny', 'permit_on_first_permit'] as const;
export type Semantic = (typeof SEMANTICS)[number];

const Parts = Type.Partial(AuthzenEvaluationRequest);

export const AuthzenBatchRequest = Type.Object({
  ...Parts.properties,
  evaluations: Type.Optional(Type.Array(Parts)),
  options: Type.Optional(Type.Object({ evaluations_semantic: Type.Optional(OneOf(SEMANTICS)) })),
});

export const AuthzenDecisions = Type.Object({ evaluations: Type.Array(AuthzenDecision) });
export const AuthzenBatchResponse = Type.Union([AuthzenDecisions, AuthzenDecision], {
  description: 'A request with no items is answered like a single evaluation.',
});

const Searched = Type.Object({ type: Name(), properties: Values });
const searching = {
  ...AuthzenEvaluationRequest.properties,
  page: Type.Optional(
    Type.Object({
      limit: Type.Optional(Type.Integer({ minimum: 0 })),
      token: Type.Optional(Type.String()),
    }),
  ),
};

export const AuthzenSubjectSearch = Type.Object({ ...searching, subject: Searched });
export const AuthzenResourceSearch = Type.Object({ ...searching, resource: Searched });
export const AuthzenActionSearch = Type.Omit(Type.Object(searching), ['action']);

const page = Type.Optional(
  Type.Object({ next_token: Type.String({ description: 'Empty on the last page' }) }),
);
export const AuthzenEntities = Type.Object({ page, results: Type.Array(AuthzenEntity) });
export const AuthzenActions = Type.Object({ page, results: Type.Array(AuthzenAction) });

/** The standard demands only the first two. */
export const AuthzenConfiguration = Type.Object({
  policy_decision_point: Type.String(),
  access_evaluation_endpoint: Type.String(),
  access_evaluations_endpoint: Type.Optional(Type.String()),
  search_subject_endpoint: Type.Optional(Type.String()),
  search_resource_endpoint: Type.Optional(Type.String()),
  search_action_endpoint: Type.Optional(Type.String()),
  supported_obligations: Type.Optional(Type.Array(Type.String())),
});
export type AuthzenConfiguration = Static<typeof AuthzenConfiguration>;

/** The emulator's. The standard asks for a message and leaves its shape open. */
export const AuthzenError = Type.Object({ status: Type.Integer(), message: Type.String() });
