import type { Rule } from '#contracts/schemas/policy.js';
import { compileGlob, type Glob } from '#contracts/text/glob.js';
import type { Expression } from './expressions/expression.js';

export interface IndexedRule {
  written: Rule;
  /** Its place in the file, which decides between rules that both apply. */
  position: number;
  subject: Glob | undefined;
  resource: Glob | undefined;
  condition: Expression | undefined;
}

/** Whether a glob matches only its own text. */
export function isLiteral(glob: string): boolean {
  return !/[*?]/.test(glob);
}

export function countWildcards(glob: string): number {
  let count = 0;
  for (const character of glob) if (character === '*' || character === '?') count += 1;
  return count;
}

/** Finds the rules for a permission, reading only those that name it or have a wildcard. */
export class RuleIndex {
  readonly #byName = new Map<string, IndexedRule[]>();
  readonly #byGlob = new Map<string, { matches: Glob; rules: IndexedRule[] }>();
  readonly #globs = new Map<string, Glob>();

  constructor(rules: Rule[], expressions: ReadonlyMap<string, Expression>) {
    rules.forEach((written, position) => {
      const condition = written.if === undefined ? undefined : expressions.get(written.if);
      // Without its condition, the rule would apply to everyone.
      if (written.if !== undefined && !condition) throw new Error('An `if` was not compiled.');
      const subject = written.subject === undefined ? undefined : this.#compile(written.subject);
      const resource = written.resource === undefined ? undefined : this.#compile(written.resource);
      const rule = { written, position, subject, resource, condition };
      for (const permission of new Set(written.permissions)) this.#listFor(permission).push(rule);
    });
  }

  /** The rules whose `permissions` cover this one, in the order of the file. */
  lookUp(permission: string): readonly IndexedRule[] {
    const named = this.#byName.get(permission);
    if (this.#byGlob.size === 0) return named ?? [];
    const lists = named ? [named] : [];
    for (const { matches, rules } of this.#byGlob.values()) {
      if (matches(permission)) lists.push(rules);
    }
    if (lists.length <= 1) return lists[0] ?? [];
    return [...new Set(lists.flat())].sort((a, b) => a.position - b.position);
  }

  #listFor(permission: string): IndexedRule[] {
    if (isLiteral(permission)) {
      const rules = this.#byName.get(permission) ?? [];
      this.#byName.set(permission, rules);
      return rules;
    }
    const entry = this.#byGlob.get(permission) ?? { matches: this.#compile(permission), rules: [] };
    this.#byGlob.set(permission, entry);
    return entry.rules;
  }

  #compile(glob: string): Glob {
    if (isLiteral(glob)) return (text) => text === glob;
    const matches = this.#globs.get(glob) ?? compileGlob(glob);
    this.#globs.set(glob, matches);
    return matches;
  }
}
