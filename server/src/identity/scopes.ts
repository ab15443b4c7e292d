import type { Warning } from '#contracts/schemas/control.js';
import { quote } from '#contracts/text/printable.js';

const ALL = '*';

/** For the client that stands in when the policy lists none. */
export const ANY_SCOPE = [ALL];

/** Production gives what was asked for and is allowed, and drops the rest without a word. */
function productionScopes(asked: string[], allowed: string[] = []): string[] {
  return asked.filter((scope) => allowed.includes(ALL) || allowed.includes(scope));
}

/** The lenient mode defaults to all of a client's scopes, and does not limit one that lists none. */
function lenientScopes(asked: string[], allowed: string[] = ANY_SCOPE): string[] {
  if (asked.length === 0) return allowed.filter((scope) => scope !== ALL);
  return productionScopes(asked, allowed);
}

function describe(scope: string): string {
  return scope === '' ? 'no scope' : `the scope ${quote(scope)}`;
}

/** The token's `scope`. There is a warning if it is not what was asked for, or not production's. */
export function grantScope(
  requested: string,
  allowed: string[] | undefined,
  asProduction: boolean,
): { scope: string; warning?: Warning } {
  const asked = [...new Set(requested.split(' ').filter(Boolean))];
  const wanted = asked.join(' ');
  const inProduction = productionScopes(asked, allowed).join(' ');
  const scope = asProduction ? inProduction : lenientScopes(asked, allowed).join(' ');
  if (scope === wanted && scope === inProduction) return { scope };
  const message = `The client asks for ${describe(wanted)}. By its "scopes", production gives it ${describe(inProduction)}.`;
  return { scope, warning: { kind: 'dropped-scope', message } };
}
