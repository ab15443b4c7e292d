// `--only` for a suite. A route's checks are not known until it has run, so its cases are not either.
import { InputError, within } from '../../../errors/input-error.js';
import { compileGlob, type Glob } from '../../../text/glob.js';
import { quote } from '../../../text/printable.js';
import { suggest } from '../../../validation/nearest-name.js';

/** Such as `fault/reset GET /items/7`, or `fault/reset GET /items (check 2)` if it has several. */
export function caseId(name: string, route: string, checkNumber?: number): string {
  return `${name} ${route}${checkNumber === undefined ? '' : ` (check ${checkNumber})`}`;
}

interface Pattern {
  text: string;
  matches: Glob;
  checkNumber: number | undefined;
}

function patternOf(given: string): Pattern {
  const [, text = '', number] = /^(.*?)(?: \(check (\d+)\))?$/s.exec(given) ?? [];
  // A route may be longer than a glob can be.
  const matches = text.includes('*')
    ? within('only', () => compileGlob(text))
    : (id: string) => id === text;
  return { text, matches, checkNumber: number === undefined ? undefined : Number(number) };
}

function selects({ matches }: Pattern, name: string, route: string): boolean {
  return matches(name) || matches(route) || matches(caseId(name, route));
}

/** Each of `only` is a case's id, its name, a route, or a glob of one of these. */
export class Selection {
  readonly #patterns: Pattern[] | undefined;

  constructor(
    only: string | string[] | undefined,
    private readonly names: string[],
    routes: string[],
  ) {
    this.#patterns = only === undefined ? undefined : [only].flat().map(patternOf);
    for (const pattern of this.#patterns ?? []) {
      if (routes.some((route) => names.some((name) => selects(pattern, name, route)))) continue;
      const advice =
        suggest(pattern.text, [...names, ...routes]) ||
        ' Give a route, a case or a glob, such as "fault/*".';
      throw new InputError(`No case matches ${quote(pattern.text)}.${advice}`);
    }
  }

  wants(name: string, route: string, checkNumber?: number): boolean {
    const isItsCheck = (pattern: Pattern): boolean =>
      pattern.checkNumber === undefined ||
      checkNumber === undefined ||
      pattern.checkNumber === checkNumber;
    return (
      this.#patterns?.some((pattern) => isItsCheck(pattern) && selects(pattern, name, route)) ??
      true
    );
  }

  wantsRoute(route: string): boolean {
    return this.names.some((name) => this.wants(name, route));
  }

  isNamed(name: string): boolean {
    return (
      this.#patterns?.some(({ text }) => text === name || text.startsWith(`${name} `)) ?? false
    );
  }
}
