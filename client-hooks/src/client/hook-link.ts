import type { CheckError } from '../decision/failure.js';

/** What a client asks of the hooks that use it. */
export interface MountedHooks {
  /** Forget every answer, and ask again. */
  restart(): void;
  /** Ask now, where a check has failed. */
  retryFailed(): void;
}

/**
 * What hooks can do with a client besides calling `check`. A stand-in has no link, and the hooks
 * then do without.
 */
export interface HookLink {
  /** Hooks add themselves here, to hear from the client. */
  hooks: Set<MountedHooks>;
  /** Hands an error to the client's `onError`. */
  report(error: CheckError): void;
}
