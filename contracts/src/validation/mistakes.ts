// Turns TypeBox's errors into sentences for the person who wrote the data.
import { KindGuard, type TSchema } from '@sinclair/typebox';
import { Errors, type ValueError, ValueErrorType } from '@sinclair/typebox/errors';
import { Check } from '@sinclair/typebox/value';
import { quote } from '../text/printable.js';
import { suggest } from './nearest-name.js';

export type Path = readonly (string | number)[];

export interface Mistake {
  /** The value that the message is about. */
  path: Path;
  /** A key of that value, when the mistake is the key itself. */
  key?: string;
  message: string;
}

/** Past this many, further mistakes are not looked for. */
export const MOST_MISTAKES = 100;

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Such as `grants[2].when` or `permissions."shop:item.view"`. */
export function formatPath(path: Path): string {
  return path
    .map((step, index) => {
      if (typeof step === 'number') return `[${step}]`;
      return (index > 0 ? '.' : '') + (/^[A-Za-z_$][\w$]{0,80}$/.test(step) ? step : quote(step));
    })
    .join('');
}

export function formatMistake({ path, message }: Mistake): string {
  return path.length > 0 ? `${formatPath(path)}: ${message}` : message;
}

export function findMistakes(schema: TSchema, value: unknown): Mistake[] {
  if (Check(schema, value)) return [];
  const mistakes = new Map<string, Mistake>();
  for (const error of specificErrors(Errors(schema, value))) {
    // A missing key is also reported as having the wrong type; the first report is the one to keep.
    if (!mistakes.has(error.path)) mistakes.set(error.path, explain(error, value));
    if (mistakes.size >= MOST_MISTAKES) break;
  }
  return [...mistakes.values()];
}

/** Replaces "matches no variant" with the errors of the variant that the author clearly meant. */
function* specificErrors(errors: Iterable<ValueError>): Generator<ValueError> {
  for (const error of errors) {
    const variants = KindGuard.IsUnion(error.schema) ? error.schema.anyOf : [];
    const shape = Array.isArray(error.value) ? 'array' : isRecord(error.value) && 'object';
    const meant = error.errors[variants.findIndex((variant) => variant.type === shape)];
    if (meant) yield* specificErrors(meant);
    else yield error;
  }
}

function explain(error: ValueError, root: unknown): Mistake {
  const { schema, value } = error;
  const path = toPath(error.path, root);
  const parent = path.slice(0, -1);
  const key = String(path.at(-1));
  if (error.type === ValueErrorType.ObjectAdditionalProperties) {
    const noun: unknown = schema.keyNoun ?? 'key';
    const keys = KindGuard.IsObject(schema) ? Object.keys(schema.properties) : [];
    const valid = keys.filter((name) => name !== '$schema');
    return { path: parent, key, message: `unknown ${noun} ${quote(key)}.${suggest(key, valid)}` };
  }
  if (error.type === ValueErrorType.ObjectRequiredProperty) {
    return { path: parent, message: `missing key ${quote(key)}: expected ${expectation(schema)}.` };
  }
  const names = literalsOf(schema);
  // A number in quotes has a listed name, and is still not that number.
  if (names.length > 0 && typeof value === 'string' && !names.includes(value)) {
    return { path, message: `unknown value ${quote(value)}.${suggest(value, names)}` };
  }
  const needsQuotes = schema.type === 'string' && !schema.pattern && typeof value === 'number';
  const advice = needsQuotes ? ' Put it in quotes.' : '';
  return { path, message: `expected ${expectation(schema)}, got ${describe(value)}.${advice}` };
}

function toPath(pointer: string, root: unknown): Path {
  let value = root;
  return pointer
    .split('/')
    .slice(1)
    .map((escaped) => {
      const key = escaped.replaceAll('~1', '/').replaceAll('~0', '~');
      const step = Array.isArray(value) ? Number(key) : key;
      value = typeof value === 'object' && value !== null ? Reflect.get(value, step) : undefined;
      return step;
    });
}

function literalsOf(schema: TSchema): string[] {
  if (KindGuard.IsLiteral(schema)) return [String(schema.const)];
  return KindGuard.IsUnion(schema) ? schema.anyOf.flatMap(literalsOf) : [];
}

const TYPE_NAMES: Record<string, string> = {
  array: 'a list',
  boolean: 'true or false',
  integer: 'a whole number',
  number: 'a number',
  object: 'a mapping of keys to values',
  string: 'a string',
};

function expectation(schema: TSchema): string {
  if (typeof schema.expected === 'string') return schema.expected;
  if (KindGuard.IsLiteral(schema)) return quote(schema.const);
  if (KindGuard.IsUnion(schema)) {
    return schema.anyOf
      .filter((variant) => variant.type !== 'null')
      .map(expectation)
      .join(' or ');
  }
  const bounds = [
    schema.minimum !== undefined && `at least ${schema.minimum}`,
    schema.maximum !== undefined && `at most ${schema.maximum}`,
    schema.minItems !== undefined && `at least ${schema.minItems} items`,
    schema.maxItems !== undefined && `at most ${schema.maxItems} items`,
  ].filter(Boolean);
  const name = TYPE_NAMES[schema.type] ?? String(schema.type);
  return bounds.length > 0 ? `${name} (${bounds.join(', ')})` : name;
}

function describe(value: unknown): string {
  if (value === null || value === undefined) return 'nothing';
  if (Array.isArray(value)) return `a list of ${value.length}`;
  if (isRecord(value)) return Object.keys(value).length > 0 ? 'a mapping' : 'an empty mapping';
  return typeof value === 'number' ? String(value) : quote(value);
}
