// OpenFGA's HTTP API on the wire. Unknown fields are allowed everywhere.
import { type Static, Type } from '@sinclair/typebox';
import { Name, OneOf } from './building-blocks.js';

/** The real server's defaults. */
export const OPENFGA_LIMITS = {
  checks: 50,
  tuples: 100,
  listedObjects: 1000,
  pageSize: 100,
} as const;

const Values = Type.Optional(Type.Record(Type.String(), Type.Unknown()));

const key = {
  user: Name('`type:id`, `type:*` or `type:id#relation`'),
  relation: Name(),
  object: Name('`type:id`'),
};

export const OpenFgaTupleKey = Type.Object({
  ...key,
  condition: Type.Optional(Type.Object({ name: Name(), context: Values })),
});
export type OpenFgaTupleKey = Static<typeof OpenFgaTupleKey>;

const tuple_keys = Type.Array(OpenFgaTupleKey, { maxItems: OPENFGA_LIMITS.tuples });
const circumstances = {
  contextual_tuples: Type.Optional(Type.Object({ tuple_keys })),
  context: Values,
};

export const OpenFgaCheckRequest = Type.Object({ tuple_key: Type.Object(key), ...circumstances });
export const OpenFgaCheckResponse = Type.Object({ allowed: Type.Boolean(), resolution: Type.String() });

export const OpenFgaBatchRequest = Type.Object({
  checks: Type.Array(Type.Object({ ...OpenFgaCheckRequest.properties, correlation_id: Name() }), {
    minItems: 1,
    maxItems: OPENFGA_LIMITS.checks,
  }),
});
export const OpenFgaBatchResponse = Type.Object({
  result: Type.Record(
    Type.String(),
    Type.Union([
      Type.Object({ allowed: Type.Boolean() }),
      Type.Object({ error: Type.Object({ internal_error: Type.Optional(Type.String()), input_error: Type.Optional(Type.String()), message: Type.String() }) }),
    ]),
  ),
});

export const OpenFgaListRequest = Type.Object({
  type: Name(),
  relation: key.relation,
  user: key.user,
  ...circumstances,
});
export const OpenFgaListResponse = Type.Object({
  objects: Type.Array(key.object, { maxItems: OPENFGA_LIMITS.listedObjects }),
});

export const OpenFgaStreamedObject = Type.Object({ result: Type.Object({ object: key.object }) });

const typed = { type: Name(), id: Name() };
export const OpenFgaUsersRequest = Type.Object({
  object: Type.Object(typed),
  relation: key.relation,
  user_filters: Type.Array(Type.Object({ type: Name(), relation: Type.Optional(Type.String()) }), { minItems: 1, maxItems: 1 }),
  contextual_tuples: Type.Optional(tuple_keys),
  context: Values,
});
export const OpenFgaUsersResponse = Type.Object({
  users: Type.Array(
    Type.Union([
      Type.Object({ object: Type.Object(typed) }),
      Type.Object({ userset: Type.Object({ ...typed, relation: key.relation }) }),
      Type.Object({ wildcard: Type.Object({ type: Name() }) }),
    ]),
  ),
});

const OnConflict = Type.Optional(OneOf(['error', 'ignore']));
export const OpenFgaWriteRequest = Type.Object({
  writes: Type.Optional(Type.Object({ tuple_keys, on_duplicate: OnConflict })),
  deletes: Type.Optional(Type.Object({ tuple_keys, on_missing: OnConflict })),
});

export const OpenFgaReadRequest = Type.Partial(
  Type.Object({
    tuple_key: Type.Partial(Type.Object({ ...key, object: Name('`type:id`, or `type:` for all') })),
    page_size: Type.Integer({ minimum: 1, maximum: OPENFGA_LIMITS.pageSize, default: 50 }),
    continuation_token: Type.String(),
  }),
);
export const OpenFgaReadResponse = Type.Object({
  tuples: Type.Array(Type.Object({ key: OpenFgaTupleKey, timestamp: Type.String() })),
  continuation_token: Type.String({ description: 'Empty on the last page' }),
});

export const OpenFgaStoreRequest = Type.Object({ name: Type.String() });
export const OpenFgaStore = Type.Object({
  id: Type.String(),
  name: Type.String(),
  created_at: Type.String(),
  updated_at: Type.String(),
});
const { continuation_token } = OpenFgaReadResponse.properties;
export const OpenFgaStores = Type.Object({ stores: Type.Array(OpenFgaStore), continuation_token });
export const OpenFgaModel = Type.Object({ id: Type.String() }, { description: 'As it was written' });
export const OpenFgaModels = Type.Object({ authorization_models: Type.Array(OpenFgaModel), continuation_token });
export const OpenFgaModelResponse = Type.Object({ authorization_model_id: Type.String() });
export const OpenFgaHealth = Type.Object({ status: Type.String() });
export const OpenFgaError = Type.Object({ code: Type.String(), message: Type.String() });
