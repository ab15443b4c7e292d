import type { Failure } from '../decision/decision.js';
import { failure } from '../decision/failure.js';
import { type Countdown, monotonic } from '../stopwatch.js';
import type { WatchSettings } from './settings.js';
import type { WatchGroup } from './watch-group.js';

/**
 * Tells `onError`, once for each client, that renewals cannot keep up with `maxAgeMs`.
 *
 * @param expiresIn What is left of the grant, now that its renewal has ended.
 * @param renewingSince When the hook asked, by the monotonic clock, which leaves sleep out.
 */
export function warnIfRenewalsLag(
  group: WatchGroup,
  { maxAgeMs = Infinity }: WatchSettings,
  expiresIn: Countdown,
  renewingSince: number,
  { status, retryAfterMs = 0 }: Partial<Failure> = {},
): void {
  // A renewal has half of `maxAgeMs` to finish. Time before the last failure does not count,
  // since that delay came from an outage and not from the settings.
  const isLate = monotonic() - Math.max(renewingSince, group.failedAt) > maxAgeMs / 2;
  const isLimited = status === 429 && retryAfterMs > expiresIn();
  if (group.hasWarned || !(isLate || isLimited)) return;
  group.hasWarned = true;
  group.report?.(
    isLate
      ? failure('timeout', 'renewals cannot fit: raise maxAgeMs or maxConcurrent')
      : failure('status', 'maxAgeMs cannot fit the rate limit', { status }),
  );
}
