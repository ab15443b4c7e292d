// The states of one hook's query, and the transitions between them. Nothing here sends a request
// or sets a timer: permission-watch.ts does that.
//
//   From                      Event                       To
//   any                       the PDP's answer            settled; leased for a grant under maxAgeMs
//   loading, carried          a failure                   failed; settled if `recover` is off
//   failed                    a failure                   failed, with a longer wait
//   leased                    a failure                   leased: the grant lives out its time
//   leased                    the grant reaches maxAgeMs  failed
//   carried                   the grant reaches maxAgeMs  loading
//   any that shows a grant    a step-up that keeps it     carried, in the next watch
//   any                       a newer refusal elsewhere   settled
//   any                       refresh, invalidate         loading
//
// A query that is never sent stays in its first phase: loading if `enabled` is false, else settled.
import { type Decision, type Failure, isGranted } from '../decision/decision.js';
import { denialFor, failureOf } from '../decision/failure.js';
import { type Countdown, type Moment, startCountdown } from '../stopwatch.js';
import { backoffMs, notBefore } from './retry-delay.js';
import type { WatchSettings } from './settings.js';

/** The times that a phase may wait for. */
interface Timing {
  /** Until its grant reaches `maxAgeMs`. */
  expiresIn?: Countdown;
  /** Until it asks again in the background. */
  askIn?: Countdown;
  /** How many checks in a row have failed. */
  failures?: number;
}

/** There is no answer yet. */
interface Loading extends Timing {
  name: 'loading';
  decision: null;
}

/** There is no answer yet, and the grant from before a step-up stands in. */
interface Carried extends Timing {
  name: 'carried';
  decision: Decision;
}

/** The decision stands until the input changes. */
interface Settled extends Timing {
  name: 'settled';
  decision: Decision;
}

/** A grant under `maxAgeMs`, which is renewed in the background. */
interface Leased extends Timing {
  name: 'leased';
  decision: Decision;
  /** What the grant turns into when it expires. */
  lapse: Decision;
  expiresIn: Countdown;
  askIn: Countdown;
}

/** Denied for want of an answer, and asked again in the background. */
interface Failed extends Timing {
  name: 'failed';
  decision: Decision;
  askIn: Countdown;
}

export type Phase = Loading | Carried | Settled | Leased | Failed;

/** How a hook's request ended. */
export interface Reply {
  decision: Decision;
  /** When the PDP was asked, which for a cached decision is before the hook's request. */
  askedAt: Moment;
  /** When the hook's request was handed to the client. */
  calledAt: Moment;
  /** Whether it went past the cache. */
  fresh: boolean;
}

export const LOADING: Phase = { name: 'loading', decision: null };

/** The phase as of now, since a grant expires whether or not a timer has fired. */
export function afterTime(phase: Phase): Phase {
  if (!phase.expiresIn || phase.expiresIn() > 0) return phase;
  if (phase.name !== 'leased') return LOADING;
  const { lapse, askIn, failures } = phase;
  return { name: 'failed', decision: lapse, askIn, failures };
}

/** How the watch for the higher level starts, given the phase of the one for the lower. */
export function afterStepUp({ decision, expiresIn }: Phase): Phase {
  return decision && isGranted(decision) ? { name: 'carried', decision, expiresIn } : LOADING;
}

function afterFailure(
  phase: Phase,
  decision: Decision,
  { reason, retryAfterMs }: Failure,
  { maxAgeMs = Infinity, recover = true }: WatchSettings,
): Phase {
  const failures = (phase.failures ?? 0) + 1;
  const wait = (ms: number): Countdown => startCountdown(notBefore(retryAfterMs, ms));
  // A failed renewal is not a verdict, so it does not end the grant.
  if (phase.name === 'leased') {
    const askIn = wait(Math.min(maxAgeMs / 4, phase.expiresIn()));
    return { ...phase, lapse: decision, askIn, failures };
  }
  const cannotBeSent = reason === 'no-subject' || reason === 'invalid-query';
  // Renewing under `maxAgeMs` goes on without `recover`, even after the grant has lapsed.
  if (cannotBeSent || (!recover && phase.name !== 'failed')) return { name: 'settled', decision };

  // The same failure again is no reason to render again.
  const isRepeat = phase.name === 'failed' && failureOf(phase.decision)?.reason === reason;
  const askIn = wait(recover ? backoffMs(failures) : maxAgeMs / 4);
  return { name: 'failed', decision: isRepeat ? phase.decision : decision, askIn, failures };
}

/** The phase that an answer leads to: `LOADING` for a first grant that is too old to be shown. */
export function afterAnswer(
  phase: Phase,
  { decision, askedAt, calledAt, fresh }: Reply,
  settings: WatchSettings,
): Phase {
  const { maxAgeMs = Infinity } = settings;
  const failure = failureOf(decision);
  if (failure) return afterFailure(phase, decision, failure, settings);
  if (!isGranted(decision) || maxAgeMs === Infinity) return { name: 'settled', decision };

  const expiresIn = startCountdown(maxAgeMs, askedAt.age);
  if (expiresIn() <= 0 && !fresh) return LOADING;
  // A fresh answer may still be old, from a stand-in's own cache. Asking at once would never end.
  const askIn = startCountdown(maxAgeMs / 2, (fresh ? calledAt : askedAt).age);
  return { name: 'leased', decision, lapse: denialFor({ reason: 'timeout' }), expiresIn, askIn };
}
