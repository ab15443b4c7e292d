// An app's minifier cannot tell which property names are private to this package, so the build
// shortens them. That keeps the first load within its budget, and the source in plain words.
import { transformSync } from 'esbuild';

/** None of these may be a name that an app, a PDP, React or the platform also reads or writes. */
const PRIVATE_NAMES = `
  age askAgain askedAt askIn calledAt controller delegating expect expiresIn failedAt failure failures
  fresh hasWarned hearRefusal hooks input isDisabled lapse listeners narrow noKey onWake options order
  query rank receive requests restart signIn stopAsking subscribe suitsRefresh waiters`;

/** The client's own members get an underscore, so that a subclass is free to have a `this.t`. */
const CLIENT_MEMBERS = { decide: '_d', hookLink: '_h', inFlight: '_i', refuse: '_r', send: '_s' };

const names = [...PRIVATE_NAMES.trim().split(/\s+/), ...Object.keys(CLIENT_MEMBERS)];
const privateName = new RegExp(`\\b(${names.join('|')})\\b`);

/** Carried from file to file, so that a name is shortened in the same way everywhere. */
let mangleCache: Record<string, string | false> = CLIENT_MEMBERS;

export function shortenNames(code: string): string {
  if (!privateName.test(code)) return code;
  const result = transformSync(code, { mangleProps: privateName, mangleCache });
  mangleCache = result.mangleCache;
  return result.code;
}
