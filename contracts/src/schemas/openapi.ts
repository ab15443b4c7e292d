// The OpenAPI document, put together from the schemas that the emulator itself uses.
import { type TObject, type TSchema, Type } from '@sinclair/typebox';
import * as authzen from './authzen.js';
import * as cerbos from './cerbos.js';
import * as control from './control.js';
import * as evaluation from './evaluation.js';
import { Scenario } from './faults.js';
import * as opa from './opa.js';
import * as openfga from './openfga.js';
import { Policy } from './policy.js';
import * as wire from './laravel.js';

interface Operation {
  route: `${'get' | 'post' | 'put' | 'patch' | 'delete'} /${string}`;
  summary: string;
  body?: TSchema;
  query?: TObject;
  answer?: TSchema;
  status?: number;
  /** The answer's media type, when it is not JSON. */
  media?: string;
}

const check = { body: wire.CheckQuery, answer: wire.CheckResponse };

const API: Operation[] = [
  { route: 'post /decisions/check', summary: 'Ask for a verdict', ...check },
  { route: 'post /decisions/explain', summary: 'Ask for a verdict and its reasons', ...check },
  { route: 'post /decisions/check-delegated', summary: 'Ask on behalf of a chain of agents', body: wire.DelegatedQuery, answer: wire.DelegatedResponse },
  { route: 'post /decisions/list-resources', summary: 'List what a subject has a relation on', body: wire.ListResourcesRequest, answer: wire.ListResourcesResponse },
  { route: 'post /decisions/list-subjects', summary: 'List who has a relation on an object', body: wire.ListSubjectsRequest, answer: wire.ListSubjectsResponse },
  { route: 'post /relations', summary: 'Write a relation', body: wire.RelationRequest, answer: wire.RelationResponse, status: 201 },
  { route: 'delete /relations', summary: 'Revoke a relation', body: wire.RelationRequest, answer: wire.RevokeRelationResponse },
  { route: 'post /applications/{id}/manifests', summary: 'Submit a manifest to be validated', body: wire.ManifestRequest, answer: wire.ManifestResponse, status: 201 },
  { route: 'get /health', summary: 'Liveness', answer: wire.HealthResponse },
  { route: 'get /ready', summary: 'Readiness', answer: wire.HealthResponse },
];

const AUTHZEN: Operation[] = [
  { route: 'post /access/v1/evaluation', summary: 'Ask for a decision', body: authzen.AuthzenEvaluationRequest, answer: authzen.AuthzenDecision },
  { route: 'post /access/v1/evaluations', summary: 'Ask for a batch of decisions', body: authzen.AuthzenBatchRequest, answer: authzen.AuthzenBatchResponse },
  { route: 'post /access/v1/search/subject', summary: 'Search who may do it', body: authzen.AuthzenSubjectSearch, answer: authzen.AuthzenEntities },
  { route: 'post /access/v1/search/resource', summary: 'Search what it may be done to', body: authzen.AuthzenResourceSearch, answer: authzen.AuthzenEntities },
  { route: 'post /access/v1/search/action', summary: 'Search what may be done', body: authzen.AuthzenActionSearch, answer: authzen.AuthzenActions },
  { route: 'get /.well-known/authzen-configuration', summary: 'Discover the routes', answer: authzen.AuthzenConfiguration },
];

const OPA: Operation[] = [
  { route: 'post /v1/data/{path}', summary: 'Ask about an input', body: opa.OpaRequest, answer: opa.OpaResponse },
  { route: 'get /v1/data/{path}', summary: 'Ask about an input in the URL', query: opa.OpaQueryString, answer: opa.OpaResponse },
  { route: 'post /v0/data/{path}', summary: 'Ask with a bare input, for a bare result', body: opa.OpaInput, answer: opa.OpaResult },
  { route: 'post /v1/batch/data/{path}', summary: 'Ask about a batch of inputs', body: opa.OpaBatchRequest, answer: opa.OpaBatchResponse },
  { route: 'post /', summary: 'Ask the default document, with a bare input', body: opa.OpaInput, answer: opa.OpaResult },
  { route: 'post /v1/compile', summary: 'Ask on which resources a query holds', body: opa.OpaCompileRequest, answer: opa.OpaCompileResponse },
  { route: 'post /v1/compile/{path}', summary: 'Ask for a filter as SQL or UCAST', body: opa.OpaFilterRequest, answer: opa.OpaFilterResponse },
  { route: 'put /v1/data/{path}', summary: 'Accept a document, which is not kept', body: opa.OpaInput, status: 204 },
  { route: 'patch /v1/data/{path}', summary: 'Accept a patch, which is not kept', body: Type.Array(Type.Object({ op: Type.String() })), status: 204 },
  { route: 'delete /v1/data/{path}', summary: 'Accept a deletion', status: 204 },
  { route: 'get /health', summary: 'Liveness', answer: Type.Object({}) },
];

const OPENFGA: Operation[] = [
  { route: 'post /stores/{id}/check', summary: 'Check a relation', body: openfga.OpenFgaCheckRequest, answer: openfga.OpenFgaCheckResponse },
  { route: 'post /stores/{id}/batch-check', summary: 'Check a batch of relations', body: openfga.OpenFgaBatchRequest, answer: openfga.OpenFgaBatchResponse },
  { route: 'post /stores/{id}/list-objects', summary: 'List what a user has a relation on', body: openfga.OpenFgaListRequest, answer: openfga.OpenFgaListResponse },
  { route: 'post /stores/{id}/streamed-list-objects', summary: 'The same, as one line of JSON for each object', body: openfga.OpenFgaListRequest, answer: openfga.OpenFgaStreamedObject },
  { route: 'post /stores/{id}/list-users', summary: 'List who has a relation on an object', body: openfga.OpenFgaUsersRequest, answer: openfga.OpenFgaUsersResponse },
  { route: 'post /stores/{id}/write', summary: 'Write and delete tuples', body: openfga.OpenFgaWriteRequest, answer: Type.Object({}) },
  { route: 'post /stores/{id}/read', summary: 'Read tuples', body: openfga.OpenFgaReadRequest, answer: openfga.OpenFgaReadResponse },
  { route: 'post /stores/{id}/authorization-models', summary: 'Keep a model, which is not evaluated', body: Type.Object({}), answer: openfga.OpenFgaModelResponse, status: 201 },
  { route: 'get /stores/{id}/authorization-models', summary: 'List the models, newest first', answer: openfga.OpenFgaModels },
  { route: 'get /stores/{id}/authorization-models/{model}', summary: 'Read a model', answer: Type.Object({ authorization_model: openfga.OpenFgaModel }) },
  { route: 'get /stores', summary: 'List the stores', query: Type.Partial(openfga.OpenFgaStoreRequest), answer: openfga.OpenFgaStores },
  { route: 'get /stores/{id}', summary: 'Read a store', answer: openfga.OpenFgaStore },
  { route: 'delete /stores/{id}', summary: 'Delete a store, with its models and tuples', status: 204 },
  { route: 'post /stores', summary: 'Make a store', body: openfga.OpenFgaStoreRequest, answer: openfga.OpenFgaStore, status: 201 },
  { route: 'get /healthz', summary: 'Liveness', answer: openfga.OpenFgaHealth },
];

const CERBOS: Operation[] = [
  { route: 'post /api/check/resources', summary: 'Check actions on resources', body: cerbos.CerbosCheckRequest, answer: cerbos.CerbosCheckResponse },
  { route: 'post /api/plan/resources', summary: 'Ask on which resources actions are allowed', body: cerbos.CerbosPlanRequest, answer: cerbos.CerbosPlanResponse },
  { route: 'post /api/check', summary: 'The older check of instances of one kind', body: cerbos.CerbosOlderSetRequest, answer: cerbos.CerbosOlderSetResponse },
  { route: 'post /api/check_resource_batch', summary: 'The older check of a batch', body: cerbos.CerbosOlderBatchRequest, answer: cerbos.CerbosOlderBatchResponse },
  { route: 'get /api/server_info', summary: 'Read the version', answer: cerbos.CerbosServerInfo },
  { route: 'get /_cerbos/health', summary: 'Liveness', answer: cerbos.CerbosHealth },
];

const STEP_UP: Operation[] = [
  { route: 'post /challenges', summary: 'Start a step-up', body: wire.ChallengeRequest, answer: wire.ChallengeResponse, status: 201 },
  { route: 'post /challenges/{id}/verify', summary: 'Answer a challenge', body: wire.ChallengeAnswerRequest, answer: wire.ChallengeAnswerResponse },
];

const CONTROL: Operation[] = [
  { route: 'get /status', summary: 'Read what is in force', answer: control.Status },
  { route: 'get /policy', summary: 'Read the policy', answer: Policy },
  { route: 'put /policy', summary: 'Replace the policy', body: Policy, answer: control.PolicyAccepted },
  { route: 'get /faults', summary: 'Read the fault rules', answer: control.ActiveFaults },
  { route: 'put /faults', summary: 'Replace the fault rules', body: Scenario, answer: control.ActiveFaults },
  { route: 'delete /faults', summary: 'Clear the fault rules', answer: control.ActiveFaults },
  { route: 'get /step-up', summary: 'Read the forced step-up', answer: control.ForcedStepUp },
  { route: 'put /step-up', summary: 'Force step-up', body: control.ForcedStepUp, answer: control.ForcedStepUp },
  { route: 'get /catalogue', summary: "List a dialect's faults", query: control.CatalogueRequest, answer: control.Catalogue },
  { route: 'get /scenarios', summary: 'List the built-in scenarios', answer: control.Scenarios },
  { route: 'get /journal', summary: 'Read the journal', query: control.JournalFilter, answer: control.Journal },
  { route: 'delete /journal', summary: 'Clear the journal and its counts', answer: control.Journal },
  { route: 'get /events', summary: 'Follow the journal', answer: Type.String(), media: 'text/event-stream' },
  { route: 'get /stats', summary: 'Read counts and percentiles', answer: control.Stats },
  { route: 'post /release', summary: 'Let held answers go', body: control.ReleaseRequest, answer: control.Released },
  { route: 'get /clock', summary: 'Read the clock', answer: control.ClockReading },
  { route: 'post /clock', summary: 'Move the clock on', body: control.ClockRequest, answer: control.ClockReading },
  { route: 'post /tokens', summary: 'Mint a token', body: control.TokenRequest, answer: control.MintedToken },
  { route: 'post /keys/rotate', summary: 'Start signing with a new key', answer: control.RotatedKey },
  { route: 'post /evaluate', summary: 'Ask the engine, past faults and journal', body: evaluation.EvaluationRequest, answer: evaluation.Evaluation },
  { route: 'post /grid', summary: 'Evaluate subjects by permissions', body: evaluation.GridRequest, answer: evaluation.Grid },
  { route: 'post /example', summary: 'Write a request to try, in a dialect', body: evaluation.ExampleRequest, answer: evaluation.Example },
  { route: 'post /checkpoint', summary: 'Remember what apps have written', answer: Type.Object({}) },
  { route: 'post /rollback', summary: 'Go back to what was written at the checkpoint', answer: Type.Object({}) },
  { route: 'post /reset', summary: 'Go back to the starting state', answer: Type.Object({}) },
  { route: 'post /sandboxes', summary: 'Make a sandbox', body: control.SandboxRequest, answer: control.SandboxAddress, status: 201 },
  { route: 'delete /', summary: 'End this sandbox', status: 204 },
];

interface Group {
  tag: string;
  base: string;
  operations: Operation[];
  error: TSchema;
  errorMedia?: string;
}

const problems = { error: wire.Problem, errorMedia: 'application/problem+json' };

const GROUPS: Group[] = [
  { tag: 'PDP', base: wire.API_BASE, operations: API, ...problems },
  { tag: 'AuthZEN', base: '', operations: AUTHZEN, error: authzen.AuthzenError },
  { tag: 'OPA', base: '', operations: OPA, error: opa.OpaError },
  { tag: 'OpenFGA', base: '', operations: OPENFGA, error: openfga.OpenFgaError },
  { tag: 'Cerbos', base: '', operations: CERBOS, error: cerbos.CerbosError },
  { tag: 'Step-up', base: '/step-up', operations: STEP_UP, ...problems },
  { tag: 'Control', base: control.CONTROL_BASE, operations: CONTROL, ...problems },
];

/** Plain JSON Schema: without the annotations that only the project's own messages read. */
export function toJsonSchema(value: unknown): unknown {
  const isAnnotation = (key: string, item: unknown): boolean =>
    (key === 'expected' || key === 'keyNoun') && typeof item === 'string';
  return JSON.parse(JSON.stringify(value, (key, item) => (isAnnotation(key, item) ? undefined : item)));
}

export function openApiDocument(version: string): unknown {
  const known = new Map<unknown, string>(
    Object.entries({ ...wire, ...authzen, ...opa, ...openfga, ...cerbos, ...control, ...evaluation, Policy, Scenario }).map(([name, schema]) => [schema, name]),
  );
  const schemas: Record<string, TSchema> = {};
  function content(schema: TSchema, media = 'application/json'): object {
    const name = known.get(schema);
    if (name) schemas[name] = schema;
    return { content: { [media]: { schema: name ? { $ref: `#/components/schemas/${name}` } : schema } } };
  }

  const paths: Record<string, Record<string, object>> = {};
  for (const { tag, base, operations, error, errorMedia } of GROUPS) {
    for (const { route, summary, body, query, answer, status = 200, media } of operations) {
      const [method = '', path = ''] = route.split(' ');
      const parameters = [
        ...Object.entries(query?.properties ?? {}).map(([name, schema]) => ({ name, in: 'query', schema })),
        ...[...path.matchAll(/\{(\w+)\}/g)].map(([, name]) => ({ name, in: 'path', required: true, schema: Type.String() })),
        ...(tag === 'PDP' && body ? [IDEMPOTENCY_KEY] : []),
      ];
      (paths[path === '/' && base ? base : base + path] ??= {})[method] = {
        tags: [tag],
        summary,
        ...(parameters.length > 0 && { parameters }),
        ...(body && { requestBody: content(body) }),
        responses: {
          [status]: { description: 'Done', ...(answer && content(answer, media)) },
          ...(body === wire.DelegatedQuery && { 422: { description: 'Bad input', ...content(Type.Object({ error: Type.String() })) } }),
          ...(tag === 'PDP' && body && { 429: { description: 'Over the rate limit', ...content(wire.TooManyAttempts) } }),
          default: { description: 'Refused', ...content(error, errorMedia) },
        },
      };
    }
  }

  return toJsonSchema({
    openapi: '3.1.0',
    info: {
      title: 'pdpkit',
      version,
      description: 'The OAuth routes are described by /.well-known/openid-configuration.',
      license: { name: 'MIT', identifier: 'MIT' },
    },
    servers: [{ url: 'http://127.0.0.1:4010' }],
    security: [{}, { bearer: [] }],
    paths,
    components: { schemas, securitySchemes: { bearer: { type: 'http', scheme: 'bearer' } } },
  });
}

const IDEMPOTENCY_KEY = {
  name: 'Idempotency-Key',
  in: 'header',
  description: 'Production requires it, as does the emulator under --production',
  schema: Type.String(),
};
