import type { Decision } from '../decision/decision.js';
import type { CheckError } from '../decision/failure.js';

/** What a client asks of each mounted hook that uses it. */
export interface MountedHook {
  /** Leave the request in flight, if there is one. */
  stopAsking(): void;
  /** Forget the answer, and ask again. */
  restart(): void;
  /** Ask now, if the check has failed. */
  retryFailed(): void;
  /** The PDP has refused the query with this key, in a request sent at this `Moment.order`. */
  hearRefusal(key: string, decision: Decision, order: number): void;
}

/**
 * What hooks can do with a client besides calling `check`. A stand-in has no link, and the hooks
 * then do without.
 */
export interface HookLink {
  /** Hooks add themselves here, to hear from the client. */
  hooks: Set<MountedHook>;
  /** Hands an error to the client's `onError`. */
  report(error: CheckError): void;
  /** Says who is signed in. A 429 for one subject does not stop the next one from trying. */
  signIn(subject: string): void;
}
