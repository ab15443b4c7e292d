import type { CheckError } from '../decision/failure.js';

/** What a client asks of the hooks that use it. */
export interface MountedHooks {
  /** Forget every answer, and ask again. */
  restartAll(): void;
}

/**
 * What hooks can do with a client besides calling `check`. A stand-in has no link, and the hooks
 * then do without.
 */
export class HookLink {
  /** Hooks add themselves here, to hear of `invalidate`. */
  readonly hooks = new Set<MountedHooks>();

  /** @param report Hands an error to the client's `onError`. */
  constructor(readonly report: (error: CheckError) => void) {}
}
