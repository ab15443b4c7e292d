// What the schema cannot say about a policy's `entities` and `rules`.
import { InputError } from '#contracts/errors/input-error.js';
import { compileGlob } from '#contracts/text/glob.js';
import { quote } from '#contracts/text/printable.js';
import { isRecord, type Path } from '#contracts/validation/mistakes.js';
import { type MistakeList, recordsIn } from '#contracts/documents/mistake-list.js';
import { LIMITS } from '../limits/limits.js';
import { Expression } from './expressions/expression.js';
import { countWildcards, isLiteral } from './rule-index.js';

export function checkEntityNames(entities: unknown, mistakes: MistakeList): void {
  for (const key of isRecord(entities) ? Object.keys(entities) : []) {
    if (/^[^:]*:./s.test(key)) continue;
    mistakes.add(['entities', key], `expected a name such as "user:ada", got ${quote(key)}.`);
  }
}

export function checkRuleGlobs(rules: unknown, mistakes: MistakeList, warnings: MistakeList): void {
  const seen = new Set<string>();
  let wildcards = 0;

  function checkGlob(path: Path, glob: unknown): void {
    if (typeof glob !== 'string' || isLiteral(glob) || seen.has(glob)) return;
    if (wildcards > LIMITS.ruleWildcards) return;
    seen.add(glob);
    mistakes.attempt(path, () => {
      compileGlob(glob);
      wildcards += countWildcards(glob);
      if (wildcards <= LIMITS.ruleWildcards) return;
      const limit = LIMITS.ruleWildcards.toLocaleString('en');
      throw new InputError(`the rules' globs have more than ${limit} wildcards in all.`);
    });
  }

  for (const [index, { permissions, subject, resource }] of recordsIn(rules)) {
    const globs: unknown[] = Array.isArray(permissions) ? permissions : [];
    globs.forEach((glob, i) => checkGlob(['rules', index, 'permissions', i], glob));
    checkGlob(['rules', index, 'subject'], subject);
    checkGlob(['rules', index, 'resource'], resource);
    if (isBareName(subject)) {
      const message = `expected type:id, such as "user:ada" or "user:*", got ${quote(subject)}.`;
      mistakes.add(['rules', index, 'subject'], message);
    }
    // Laravel IAM does take a resource that is an id alone.
    if (isBareName(resource)) {
      const advice = `For all of a type, write ${quote(`${resource}:*`)}.`;
      warnings.add(['rules', index, 'resource'], `${quote(resource)} has no type. ${advice}`);
    }
  }
}

function isBareName(glob: unknown): glob is string {
  return typeof glob === 'string' && glob !== '' && isLiteral(glob) && !glob.includes(':');
}

/** The expression of each distinct `if`, by its text. */
export function compileExpressions(rules: unknown, mistakes: MistakeList): Map<string, Expression> {
  const expressions = new Map<string, Expression>();
  let size = 0;
  for (const [index, { if: text }] of recordsIn(rules)) {
    if (mistakes.isFull || size > LIMITS.expressionsSize) break;
    if (typeof text !== 'string' || text === '' || expressions.has(text)) continue;
    mistakes.attempt(['rules', index, 'if'], () => {
      const expression = new Expression(text);
      expressions.set(text, expression);
      size += expression.size;
      if (size <= LIMITS.expressionsSize) return;
      const limit = LIMITS.expressionsSize.toLocaleString('en');
      throw new InputError(
        `the expressions come to more than ${limit} characters. Keep the data in "entities".`,
      );
    });
  }
  return expressions;
}
