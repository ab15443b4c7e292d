/** Every bound that the kit works within. docs/contract-kit-reference.md lists them for users. */
export const KIT_LIMITS = {
  /** A longer line from a driver is not read as an answer. */
  lineBytes: 1024 * 1024,
  /** How much of a child's latest output a failure shows. */
  outputCharacters: 2000,
  /** How long a driver may take over its first line, and an app to listen. */
  startMs: 20_000,
  longestWaitMs: 600_000,
  /** The client's timeout when the answer never ends. */
  timeoutMs: 500,
  shortestTimeoutMs: 50,
  /** Its timeout in all other cases, so that a busy machine is not taken for a denial. */
  roomyTimeoutMs: 4000,
  /** How long past its timeout a client may keep one request open. */
  overtimeMs: 2500,
  /** How long a client may be silent with no request open, as between retries. */
  pauseMs: 5000,
  /** How long retries may go on, besides four timeouts. It ends before `drip` does. */
  retryingMs: 10_000,
  attempts: 12,
  /** After this many lines without an answer, the remaining cases are skipped. */
  unansweredLines: 8,
  /** The same, for a driver that keeps ending before its first answer. */
  failedStarts: 3,
  /** How long a client may keep a grant, unless the user states otherwise. */
  maxAgeMs: 2000,
  /** A circuit breaker that takes more failures than this to open is not found. */
  failuresInARow: 30,
  /** A run of failures that each take their time, such as timeouts, ends after this long. */
  slowOutageMs: 5000,
  /** The client's timeout in such a run, unless the user has given one. */
  briefTimeoutMs: 100,
  /** How many queries are asked at once, to find a client that sheds load by granting. */
  burst: 32,
  /** How long to wait for a breaker that outlives its client to close. */
  breakerMs: 5000,
  /** How long one answer is held for a second query to arrive. */
  overlapMs: 1000,
  answerBytes: 1024 * 1024,
  /** Production allows 120. */
  requestsPerMinute: 110,
  retriesAfter429: 3,
  /** The longest `Retry-After` that is honoured: production's window, and a second. */
  retryAfterMs: 61_000,
  driftQueries: 500,
  /** The most that those two can be raised to. */
  largestCount: 100_000,
  differencesShown: 20,
  /** How long to wait for a hook to do what it has to. */
  hookWaitMs: 10_000,
  /** A hook that commits more renders than this in one case is in a loop. */
  renders: 500,
} as const;
