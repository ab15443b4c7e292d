import { InputError } from '#contracts/errors/input-error.js';
import { parseDuration } from '#contracts/notation/duration.js';

/** Reads a rule's `during` as a test of the time since the rules were set. `until` is excluded. */
export function parseWindow(during: Record<string, unknown>): (elapsedMs: number) => boolean {
  const from = parseDuration(during.from ?? 0);
  const every = during.every === undefined ? Infinity : parseDuration(during.every);
  const until = during.until === undefined ? every : parseDuration(during.until);
  if (until <= from) throw new InputError('the window is empty: it must end after "from".');
  if (until > every) throw new InputError('"until" must not be later than "every".');
  return (elapsedMs) => elapsedMs % every >= from && elapsedMs % every < until;
}
