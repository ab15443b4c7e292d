import { hash, timingSafeEqual } from 'node:crypto';

/** Takes the same time however much of the secret was guessed. */
export function isSameSecret(given: string, real: string): boolean {
  return timingSafeEqual(hash('sha256', given, 'buffer'), hash('sha256', real, 'buffer'));
}
