import { DOCUMENT_LIMITS } from '#contracts/documents/limits.js';

export { megabytes } from '#contracts/documents/limits.js';

const MB = 1024 * 1024;
const MINUTE = 60_000;

/** Every bound on what the emulator accepts or keeps. docs/limits.md lists them for users. */
export const LIMITS = {
  ...DOCUMENT_LIMITS,
  requestBytes: 1 * MB,
  uploadMs: MINUTE,
  /** Calls at once on one gRPC connection. A message is held to `requestBytes`. */
  grpcStreams: 1024,
  /** Of the messages on one connection that have not yet arrived whole. */
  grpcUploadBytes: 16 * MB,
  nameBytes: 255,
  expressionLength: 4096,
  /** All of a policy's distinct expressions together. */
  expressionsSize: 250_000,
  /** For all the expressions that one query meets. */
  expressionSteps: 1_000_000,
  /** In all of the distinct globs of a policy's rules. Each makes every query a little slower. */
  ruleWildcards: 20_000,
  patternLength: 512,
  relationSteps: 10,
  listItems: 100,
  /** What expressions may cost in one batch or search, beyond `freeStepsAQuery` for each query. */
  requestSteps: 5_000_000,
  freeStepsAQuery: 200,
  authzenBatchItems: 1000,
  authzenPageResults: 10_000,
  authzenNameLength: 2048,
  opaBatchInputs: 1000,
  /** Of an OpenFGA or Cerbos batch that is over the real server's default limit. */
  relayedBatchItems: 2500,
  /** For all the checks of one OpenFGA request. */
  openFgaLookUps: 5_000_000,
  streamedObjects: 100_000,
  /** The OpenFGA stores and models of one sandbox together. */
  storesAndModels: 10_000,
  storesAndModelsBytes: 32 * MB,
  writtenRelations: 100_000,
  writtenRelationLength: 4096,
  actors: 32,
  latencyMs: 60 * MINUTE,
  /** Of all sandboxes together. */
  pendingRequests: 10_000,
  pendingBytes: 64 * MB,
  countedQueries: 100_000,
  journalEntries: 1000,
  journalBytes: 8 * MB,
  journalBodyLength: 16 * 1024,
  eventBacklogBytes: 1 * MB,
  sandboxes: 1000,
  sandboxIdleMs: 10 * MINUTE,
  idempotencyKeys: 10_000,
  storedAnswerBytes: 2048,
  redirectedAnswers: 10_000,
  idempotencyMs: 24 * 60 * MINUTE,
  rateLimitedCallers: 10_000,
  challenges: 1000,
  stepUps: 10_000,
  revocations: 10_000,
  usedAssertions: 10_000,
  /** Such as the applications whose manifests are numbered. */
  sequences: 10_000,
  recordingBytes: 16 * MB,
  upstreamBytes: 16 * MB,
  upstreamMs: 30_000,
} as const;
