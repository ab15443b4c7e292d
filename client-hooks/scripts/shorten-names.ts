// An app's minifier cannot tell which property names are private to this package, so the build
// shortens them. That keeps the first load within its budget, and the source in plain words.
import { transformSync } from 'esbuild';

/** None of these may be a name that an app, a PDP, React or the platform also reads or writes. */
const PRIVATE_NAMES = `
  age askAgain askedAt askIn calledAt controller decide delegating expect expiresIn failedAt failures
  fresh hasWarned hearRefusal hookLink hooks inFlight input isDisabled lapse listeners narrow noKey
  onWake options order rank receive refuse requests restart signIn stopAsking subscribe suitsRefresh
  waiters`;

const privateName = new RegExp(`\\b(${PRIVATE_NAMES.trim().split(/\s+/).join('|')})\\b`);

/** Carried from file to file, so that a name is shortened in the same way everywhere. */
let mangleCache: Record<string, string | false> = {};

export function shortenNames(code: string): string {
  if (!privateName.test(code)) return code;
  const result = transformSync(code, { mangleProps: privateName, mangleCache });
  mangleCache = result.mangleCache;
  return result.code;
}
