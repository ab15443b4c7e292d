// Cerbos's HTTP API on the wire. A request may spell its fields in snake_case too.
import { type Static, Type } from '@sinclair/typebox';
import { Closed, Name, OneOf } from './building-blocks.js';

/** The real server's default for the resources of a request, and for the actions of each. */
export const CERBOS_BATCH_LIMIT = 50;

export const CERBOS_PLAN_ACTIONS = 20;

const Text = Type.Optional(Type.String());
const Values = Type.Optional(Type.Record(Type.String(), Type.Unknown()));
const placement = { policyVersion: Text, scope: Text };
const batch = { minItems: 1, maxItems: CERBOS_BATCH_LIMIT };

export const CerbosCheckRequest = Closed({
  requestId: Text,
  includeMeta: Type.Optional(Type.Boolean()),
  auxData: Type.Optional(Closed({ jwt: Type.Optional(Closed({ token: Name(), keySetId: Text })) })),
  requestContext: Type.Optional(Closed({ annotations: Values })),
  principal: Closed({
    id: Name(),
    roles: Type.Array(Name(), { minItems: 1, uniqueItems: true }),
    attr: Values,
    ...placement,
  }),
  resources: Type.Array(
    Closed({
      actions: Type.Array(Name(), { ...batch, uniqueItems: true }),
      resource: Closed({ kind: Name(), id: Name(), attr: Values, ...placement }),
    }),
    batch,
  ),
});

export const CerbosCheckResponse = Type.Object({
  requestId: Text,
  results: Type.Array(
    Type.Object({
      resource: Type.Object({ id: Type.String(), kind: Type.String(), ...placement }),
      actions: Type.Record(Type.String(), OneOf(['EFFECT_ALLOW', 'EFFECT_DENY'])),
    }),
  ),
  cerbosCallId: Type.String(),
});

const { resources, includeMeta, ...asker } = CerbosCheckRequest.properties;
const Effects = CerbosCheckResponse.properties.results.items.properties.actions;

export const CerbosPlanRequest = Closed({
  ...asker,
  includeMeta,
  action: Type.Optional(Name('Give either this or `actions`')),
  actions: Type.Optional(Type.Array(Name(), { maxItems: CERBOS_PLAN_ACTIONS, uniqueItems: true })),
  resource: Closed({ kind: Name(), attr: Values, ...placement }),
});

export const CerbosPlanResponse = Type.Object({
  requestId: Text,
  action: Text,
  actions: Type.Optional(Type.Array(Type.String())),
  resourceKind: Type.String(),
  filter: Type.Object({
    kind: OneOf(['KIND_ALWAYS_ALLOWED', 'KIND_ALWAYS_DENIED', 'KIND_CONDITIONAL']),
    condition: Values,
  }),
  cerbosCallId: Type.String(),
});

export const CerbosOlderBatchRequest = Closed({ ...asker, resources });
export const CerbosOlderBatchResponse = Type.Object({
  results: Type.Array(Type.Object({ resourceId: Type.String(), actions: Effects })),
});

export const CerbosOlderSetRequest = Closed({
  ...asker,
  includeMeta,
  actions: resources.items.properties.actions,
  resource: Closed({
    kind: Name(),
    instances: Type.Record(Type.String(), Closed({ attr: Values })),
    ...placement,
  }),
});
export const CerbosOlderSetResponse = Type.Object({
  resourceInstances: Type.Record(Type.String(), Type.Object({ actions: Effects })),
});

export const CerbosServerInfo = Type.Object({
  version: Type.String(),
  commit: Type.String(),
  buildDate: Type.String(),
});
export type CerbosServerInfo = Static<typeof CerbosServerInfo>;

export const CerbosHealth = Type.Object({ status: Type.String() });
export const CerbosError = Type.Object({
  code: Type.Integer({ description: "gRPC's status code" }),
  message: Type.String(),
});
