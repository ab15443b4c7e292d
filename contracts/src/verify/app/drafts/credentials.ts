// The secrets that were found in a file, and the environment variable that stands for each.
import { findSecrets } from '../../../secrets/find-secrets.js';
import { wordsOf } from '../../../secrets/names.js';

/** A shorter value would be found in paths and words by chance. */
const SHORTEST_KNOWN = 8;
/** A password such as "password" is also a word of paths and queries. */
const WORD = /^[A-Za-z][a-z]{0,14}$/;

export function variableName(name: string): string {
  return wordsOf(name).slice(-5).join('_').toUpperCase();
}

/** `base`, with a number added if it is taken. */
export function unusedName(base: string, taken: Iterable<string>): string {
  const names = new Set(taken);
  let name = base;
  for (let count = 2; names.has(name); count += 1) name = `${base}_${count}`;
  return name;
}

export class Credentials {
  /** Values that are secret wherever they stand, each with the name that it first had. */
  readonly known = new Map<string, string>();
  /** The same for plain words, which count only as the whole value of a field. */
  readonly knownWords = new Map<string, string>();
  /** The names of fields that the file marks as passwords, whatever they are called. */
  readonly markedNames = new Set<string>();
  /** Values that the app itself calls ids, however random they look. */
  readonly ids = new Set<string>();
  /** The variable for each value. */
  readonly #variables = new Map<string, string>();

  get variables(): string[] {
    return [...this.#variables.values()];
  }

  areIn(text: string): boolean {
    return findSecrets(text, { known: this.known }).length > 0;
  }

  note(name: string, value: string): void {
    const known = WORD.test(value) ? this.knownWords : this.known;
    if (value.length < SHORTEST_KNOWN || known.has(value)) return;
    known.set(value, name);
  }

  /** `${APP_NAME}`. Without a value, the name alone tells one secret from another. */
  variable(name: string, value = `\0${name}`): string {
    const variable =
      this.#variables.get(value) ??
      unusedName(`APP_${variableName(name) || 'SECRET'}`, this.#variables.values());
    this.#variables.set(value, variable);
    return `\${${variable}}`;
  }
}
