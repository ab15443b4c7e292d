import { InputError } from '../input-error.js';
import { quote } from '../text.js';
import { suggest } from '../validation/nearest-name.js';

/** Follows every place in `id` that the glob can have reached, so it never backtracks. */
function matches(glob: string, id: string): boolean {
  let places = [0];
  for (const character of glob) {
    const [first] = places;
    if (first === undefined) return false;
    places =
      character === '*'
        ? Array.from({ length: id.length + 1 - first }, (_, index) => first + index)
        : places
            .filter((place) => place < id.length && (character === '?' || id[place] === character))
            .map((place) => place + 1);
  }
  return places.includes(id.length);
}

/** A glob that selects nothing is refused, since a run of no cases would pass. */
export function selectCases<T extends { id: string }>(cases: T[], only?: string | string[]): T[] {
  if (only === undefined) return cases;
  const globs = [only].flat();
  const ids = cases.map(({ id }) => id);
  for (const glob of globs) {
    if (ids.some((id) => matches(glob, id))) continue;
    const advice =
      glob.startsWith('token/') && !ids.some((id) => id.startsWith('token/'))
        ? ' The token/ cases need "verify client --tokens".'
        : suggest(glob, ids) || ' Give an id or a glob, such as "fault/*".';
    throw new InputError(`No case matches ${quote(glob)}.${advice}`);
  }
  return cases.filter(({ id }) => globs.some((glob) => matches(glob, id)));
}
