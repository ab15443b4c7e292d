/** Every bound that `verify app` works within. docs/verify-app-reference.md lists them for users. */
export const APP_LIMITS = {
  /** How long the app may take to answer, by default. No common SDK's timeout, or a multiple of one, is this. */
  answerMs: 13_000,
  /** No app is expected to give up on the PDP sooner than this. */
  shortestDeadlineMs: 100,
  /** The rest of a longer answer is not read. */
  answerBytes: 2 * 1024 * 1024,
  stateBytes: 16 * 1024 * 1024,
  probeMs: 60_000,
  /** An app that does not await its check answers before the check arrives. */
  lateCheckMs: 1500,
  /** How long after an answer a write is still looked for. */
  lateWriteMs: 1000,
  /** How long to wait for a cached grant to expire. */
  cacheMs: 2500,
  /** How long to wait, in a whole run, for circuit breakers to close. */
  breakerMs: 65_000,
  /** How long to wait for a gRPC channel to connect again. */
  backoffMs: 3000,
  outageLength: 30,
  checksInRoute: 500,
  /** Of the rows of a list, which run the same code, this many get every fault. */
  rowsInFull: 4,
  /** Checks that are asked only after a denial, such as "or else admin", for each route. */
  fallbacks: 8,
  /** After this many routes with no deadline, the faults that never end are left out. */
  timeouts: 3,
  /** How long a stream is read at first, and at most. */
  streamMs: 2000,
  /** How long after a stream's check its event is waited for. */
  eventMs: 300,
  /** How soon after an outage the user has to be let in again. */
  recoveryMs: 5000,
  /** This many checks time out at once, to find a pool that they use up. */
  burst: 12,
  /** How long a `capture` pattern may take. */
  patternMs: 1000,
  workers: 64,
  shownCharacters: 4000,
} as const;
