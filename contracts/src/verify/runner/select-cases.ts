import { compileGlob } from '../../text/glob.js';
import { InputError, within } from '../../errors/input-error.js';
import { quote } from '../../text/printable.js';
import { suggest } from '../../validation/nearest-name.js';

/** A glob that selects nothing is refused, since a run of no cases would pass. */
export function selectCases<T extends { id: string }>(cases: T[], only?: string | string[]): T[] {
  if (only === undefined) return cases;
  const ids = cases.map(({ id }) => id);
  const globs = [only].flat().map((glob) => {
    const matches = within('only', () => compileGlob(glob));
    if (ids.some(matches)) return matches;
    const advice =
      glob.startsWith('token/') && !ids.some((id) => id.startsWith('token/'))
        ? ' The token/ cases need "verify client --tokens".'
        : suggest(glob, ids) || ' Give an id or a glob, such as "fault/*".';
    throw new InputError(`No case matches ${quote(glob)}.${advice}`);
  });
  return cases.filter(({ id }) => globs.some((matches) => matches(id)));
}
