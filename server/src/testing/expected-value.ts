// Compares JSON with what a test expects. Playwright, unlike the other runners, lends a matcher no
// way to compare.
import { inspect } from 'node:util';
import { printable, quote } from '#contracts/text/printable.js';

/** What `expect.any`, `expect.stringMatching` and their like give, in every runner. */
export interface AsymmetricMatcher {
  asymmetricMatch(actual: unknown): boolean;
}

export function isAsymmetric(value: unknown): value is AsymmetricMatcher {
  return typeof (value as Partial<AsymmetricMatcher> | null)?.asymmetricMatch === 'function';
}

/** Not by its prototype: Jest runs a test with an `Object` of its own. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === '[object Object]';
}

/** As `toEqual` does, it takes a key that is undefined for one that is absent. */
export function isAsExpected(actual: unknown, expected: unknown): boolean {
  if (isAsymmetric(expected)) return expected.asymmetricMatch(actual);
  if (Array.isArray(expected)) {
    if (!Array.isArray(actual) || actual.length !== expected.length) return false;
    return actual.every((item, index) => isAsExpected(item, expected[index]));
  }
  if (!isPlainObject(expected) || !isPlainObject(actual)) return actual === expected;
  const [got, wanted] = [new Map(Object.entries(actual)), new Map(Object.entries(expected))];
  return [...got.keys(), ...wanted.keys()].every((key) =>
    isAsExpected(got.get(key), wanted.get(key)),
  );
}

/** Any value on one line. JSON would show a pattern or a matcher as `{}`. */
export function showValue(value: unknown): string {
  if (typeof value === 'string') return quote(value);
  return printable(inspect(value, { breakLength: Infinity, depth: 4, maxStringLength: 120 }));
}
