// How long to wait for a client. One that retries needs many timeouts and one that has no deadline
// needs to be found out soon, so this goes by what the emulator sees and not by one fixed time.
import type { JournalEntry } from '../../schemas/control.js';
import { KIT_LIMITS } from '../runner/limits.js';

export interface Terms {
  /** What the client was told. */
  timeoutMs: number;
  /** Set while the driver may still be starting. */
  startMs?: number | undefined;
  /** How long it may go on, counted from its first request. */
  retryingMs: number;
}

type NewestRequest = Pick<JournalEntry, 'id' | 'pending' | 'fault'>;

/**
 * The function is told of the time that has passed since it was last called, of the newest request
 * and of how many there have been. It returns why to wait no longer, once there is a reason.
 */
export function createPatience({
  timeoutMs,
  startMs,
  retryingMs,
}: Terms): (
  elapsedMs: number,
  newest: NewestRequest | undefined,
  requests: number,
) => string | undefined {
  let state = '';
  let unchangedMs = 0;
  let busyMs = 0;

  return (elapsedMs, newest, requests) => {
    const now = newest ? `${newest.id} ${newest.pending}` : '';
    unchangedMs = now === state ? unchangedMs + elapsedMs : 0;
    state = now;
    if (!newest && startMs !== undefined) {
      if (unchangedMs <= startMs) return undefined;
      return `The driver neither answered nor sent a request within ${startMs} ms of its start.`;
    }
    if (newest) busyMs += elapsedMs;
    // HTTP clients follow up to 50 redirects in one attempt.
    const isLoop = newest?.fault === 'redirect-loop';
    if (busyMs > retryingMs || requests > KIT_LIMITS.attempts * (isLoop ? 50 : 1)) {
      return 'The client kept trying again, and did not answer.';
    }
    if (newest?.pending) {
      if (unchangedMs <= timeoutMs + KIT_LIMITS.overtimeMs) return undefined;
      return `The client was still waiting ${KIT_LIMITS.overtimeMs} ms after its timeout of ${timeoutMs} ms.`;
    }
    if (unchangedMs <= KIT_LIMITS.pauseMs) return undefined;
    return `The driver did not answer for ${KIT_LIMITS.pauseMs} ms, with no request open.`;
  };
}
