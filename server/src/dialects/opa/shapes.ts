// What a grant and a denial look like on one path.
import { keysOf, valueAt, withValueAt } from '#contracts/notation/pointer.js';
import { canonicalJson } from '#contracts/notation/json.js';
import type { OpaMapping, OpaResultShape } from '#contracts/schemas/opa.js';
import { compileGlob, type Glob } from '#contracts/text/glob.js';
import { isRecord } from '#contracts/validation/mistakes.js';

export interface Shape {
  granted: unknown;
  /** Undefined stands for a result that is undefined. */
  denied: unknown;
  /** The keys that lead from a result to the value that says yes or no. */
  keys: string[];
  /** Undefined if there is no telling. */
  grants(result: unknown): boolean | undefined;
  /** Its verdict is one boolean, and what lies around that does not count. */
  isBoolean?: boolean;
}

function booleanAt(keys: string[]): Shape {
  return {
    granted: withValueAt({}, keys, true),
    denied: withValueAt({}, keys, false),
    keys,
    isBoolean: true,
    grants(result) {
      // An undefined rule is how a policy with no default says no.
      const verdict = valueAt(result, keys);
      if (verdict === undefined) return false;
      return typeof verdict === 'boolean' ? verdict : undefined;
    },
  };
}

const BARE_BOOLEAN = booleanAt([]);
const UNDER_ALLOW = booleanAt(['allow']);

export function isSame(a: unknown, b: unknown): boolean {
  return a === undefined || b === undefined ? a === b : canonicalJson(a) === canonicalJson(b);
}

function isFilledList(value: unknown): boolean {
  return Array.isArray(value) && value.length > 0;
}

function isEmptyList(value: unknown): boolean {
  return Array.isArray(value) && value.length === 0;
}

/** The keys that lead to each place where `result` is not as `other` is. */
function differences(result: unknown, other: unknown): string[][] {
  if (isSame(result, other)) return [];
  const keys = isRecord(result) ? Object.keys({ ...result, ...(isRecord(other) && other) }) : [];
  if (keys.length === 0) return [[]];
  return keys.flatMap((key) =>
    differences(valueAt(result, [key]), valueAt(other, [key])).map((rest) => [key, ...rest]),
  );
}

/**
 * The places that make `example` what it is: its booleans and empty lists that `other` does not
 * share, or else the first difference. The rest, such as a reason, varies between real answers.
 */
function decidingKeys(example: unknown, other: unknown): string[][] {
  const all = differences(example, other);
  const present = all.filter((keys) => valueAt(example, keys) !== undefined);
  const steady = present.filter((keys) => {
    const value = valueAt(example, keys);
    return typeof value === 'boolean' || isEmptyList(value);
  });
  if (steady.length > 0) return steady;
  return present.length > 0 ? present.slice(0, 1) : all;
}

/**
 * Whether `result` says what `example` says, as opposed to `other`. A list of reasons counts whatever
 * it holds, unless `other` has a list with something in it there too.
 */
function isLike(result: unknown, example: unknown, other: unknown): boolean {
  if (isRecord(example) && !isRecord(result)) return false;
  return decidingKeys(example, other).every((keys) => {
    const [value, wanted] = [valueAt(result, keys), valueAt(example, keys)];
    const takesAnyList = isFilledList(wanted) && !isFilledList(valueAt(other, keys));
    return takesAnyList ? isFilledList(value) : isSame(value, wanted);
  });
}

function shapeFromExamples(granted: unknown, denied: unknown): Shape {
  return {
    granted,
    denied,
    keys: decidingKeys(granted, denied)[0] ?? [],
    grants: (result) => result !== undefined && isLike(result, granted, denied),
  };
}

const globs = new WeakMap<OpaResultShape, Glob>();

function declaredFor(path: string, { results }: OpaMapping): OpaResultShape | undefined {
  return results?.find((declared) => {
    const matches = globs.get(declared) ?? compileGlob(declared.path);
    globs.set(declared, matches);
    return matches(path);
  });
}

/** `seen` is a result for that path, from which the shape is learnt where the policy does not say. */
export function shapeOf(
  { path, mapping }: { path: string; mapping: OpaMapping },
  seen?: unknown,
): Shape {
  const declared = declaredFor(path, mapping);
  if (declared?.granted !== undefined) return shapeFromExamples(declared.granted, declared.denied);
  if (declared) {
    const { denied } = declared;
    const isDenial = seen === undefined || seen === false || isLike(seen, denied, undefined);
    return shapeFromExamples(isDenial ? denied !== true : seen, denied);
  }
  if (mapping.result !== undefined) return booleanAt(keysOf(mapping.result));
  return typeof valueAt(seen, UNDER_ALLOW.keys) === 'boolean' ? UNDER_ALLOW : BARE_BOOLEAN;
}
