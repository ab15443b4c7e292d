// The states of one hook's query, and the transitions between them. Nothing here sends a request
// or sets a timer: `PermissionWatch` does that.
//
//   From      Event                       To
//   any       the PDP's answer            settled, or leased for a grant under maxAgeMs
//   loading   a failure                   settled
//   leased    a failure                   leased: the grant lives out its time
//   leased    the grant reaches maxAgeMs  failed
//   failed    a failure                   failed
//   any       refresh, invalidate         loading
import { type Decision, isGranted } from '../decision/decision.js';
import { denialFor } from '../decision/failure.js';
import { provenance } from '../decision/provenance.js';
import { type Countdown, startCountdown, startStopwatch } from '../stopwatch.js';

/** There is no answer yet. */
interface Loading {
  name: 'loading';
  decision: null;
}

/** The decision stands until the input changes. */
interface Settled {
  name: 'settled';
  decision: Decision;
}

/** A grant under `maxAgeMs`, which is renewed in the background. */
interface Leased {
  name: 'leased';
  decision: Decision;
  expiresIn: Countdown;
  /** What the grant turns into when it expires. */
  lapse: Decision;
  askIn: Countdown;
}

/** Denied for want of an answer, and asked again in the background. */
interface Failed {
  name: 'failed';
  decision: Decision;
  askIn: Countdown;
}

export type Phase = Loading | Settled | Leased | Failed;

export const LOADING: Phase = { name: 'loading', decision: null };

/** The phase as of now, since a grant expires whether or not a timer has fired. */
export function afterTime(phase: Phase): Phase {
  if (phase.name !== 'leased' || phase.expiresIn() > 0) return phase;
  return { name: 'failed', decision: phase.lapse, askIn: phase.askIn };
}

/**
 * The phase that an answer leads to. It is `loading` if the answer is a cached grant that is too
 * old to be shown.
 */
export function afterAnswer(
  phase: Phase,
  decision: Decision,
  fresh: boolean,
  maxAgeMs: number,
): Phase {
  const { failure, age = startStopwatch() } = provenance.get(decision) ?? {};
  if (failure && 'askIn' in phase) {
    const askIn = startCountdown(maxAgeMs / 4);
    // A failed renewal is not the PDP's word, so it does not end the grant.
    if (phase.name === 'leased') return { ...phase, lapse: decision, askIn };
    return { name: 'failed', decision, askIn };
  }
  if (!isGranted(decision) || maxAgeMs === Infinity) return { name: 'settled', decision };

  const expiresIn = startCountdown(maxAgeMs, age);
  if (expiresIn() <= 0 && !fresh) return LOADING;
  // A fresh answer may still be old, from a stand-in's own cache. Asking at once would never end.
  const askIn = startCountdown(maxAgeMs / 2, fresh ? startStopwatch() : age);
  return { name: 'leased', decision, expiresIn, lapse: denialFor('timeout'), askIn };
}
