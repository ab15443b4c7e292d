/** Every bound that `verify app` works within. docs/verify-app-reference.md lists them for users. */
export const APP_LIMITS = {
  /** How long the app may take to answer, unless the user says otherwise. */
  answerMs: 10_000,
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
  outageLength: 30,
  checksInRoute: 500,
  /** Of the rows of a list, which run the same code, this many get every fault. */
  rowsInFull: 4,
  /** Checks that are asked only after a denial, such as "or else admin", for each route. */
  fallbacks: 8,
  /** After this many crashes on one check, its other faults of that sort are left out. */
  crashes: 3,
  /** After this many timeouts in a run, so are the faults that never end. */
  timeouts: 3,
  shownCharacters: 4000,
} as const;
